import type { LocalFile, SourceItem } from '../../common/data-source';
import { isHiddenName } from '../../common/hidden-names';

/** Every file among these items, under the path that a dataset knows it by. Archives stay packed. */
export async function* localFilesOf(
  items: Iterable<SourceItem> | AsyncIterable<SourceItem>,
  folder = '',
): AsyncGenerator<LocalFile> {
  for await (const item of items) {
    if (item instanceof File) yield { path: item.webkitRelativePath || item.name, file: item };
    else if ('file' in item) yield item;
    else if ('url' in item || isHiddenName(item.name)) continue;
    else if (item.kind === 'file') yield { path: folder + item.name, file: await item.getFile() };
    else yield* localFilesOf(item.values() as AsyncIterable<SourceItem>, `${folder}${item.name}/`);
  }
}

export function isFolder(item: SourceItem): item is FileSystemDirectoryHandle {
  return 'kind' in item && item.kind === 'directory';
}
