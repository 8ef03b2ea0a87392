import { CLASS_NAMES_FILE, classNamesText } from '../../data/class-names-file';
import type { Dataset } from '../../data/dataset';
import { placeImages, type DatasetLayout } from './layout';

/** What some file system refuses or alters, and what a reader takes for a hidden folder or a split. */
const UNSAFE = /[\p{Cc}<>:"/\\|?*]|^[\s._]|[\s.]$/gu;
const RESERVED = /^(con|prn|aux|nul|com\d|lpt\d|train(ing)?|val(id(ation)?)?|test(ing)?|images?|labels?|masks?)$/i;

export function writeFolders(dataset: Dataset): DatasetLayout {
  const { classes } = dataset;
  const taken = new Set<string>();
  const folders = classes.map((name, index) => {
    const safe = name.normalize().replace(UNSAFE, '-');
    const folder = RESERVED.test(safe) || taken.has(safe.toLowerCase()) ? `class ${index} ${safe}` : safe;
    taken.add(folder.toLowerCase());
    return folder;
  });
  const isRenamed = folders.some((folder, index) => folder !== classes[index]);
  return {
    images: placeImages(dataset, (split, { labels: [label] }) => `${split}/${folders[label]}`),
    texts: isRenamed ? { [CLASS_NAMES_FILE]: classNamesText(folders, classes) } : {},
  };
}
