import type { ProblemKind } from '../../../index';

interface KindText {
  title: string;
  advice: string;
  /** A remark that needs no action. */
  isMinor?: boolean;
  /** Keeping any one of its copies settles it. */
  hasSpareCopies?: boolean;
}

/** How the health report presents each kind of problem, the gravest first. */
export const PROBLEM_KINDS: Record<ProblemKind, KindText> = {
  'duplicate-across-classes': {
    title: 'Filed under several classes',
    advice: 'They teach opposite answers. Exclude the wrong copy.',
  },
  'duplicate-across-splits': {
    title: 'In several splits',
    advice: 'A model is scored on images that it trained on.',
    hasSpareCopies: true,
  },
  'near-duplicate-across-splits': {
    title: 'Nearly the same in several splits',
    advice: 'A model is scored on images much like those that it trained on.',
    hasSpareCopies: true,
  },
  'near-duplicate-across-classes': {
    title: 'Nearly the same in several classes',
    advice: 'They may teach opposite answers. Check their labels.',
  },
  'small-validation': {
    title: 'Few validation images',
    advice: 'The score will be rough. More images make it firmer.',
  },
  'single-recording': { title: 'From one recording', advice: 'Record again, in another place or light.' },
  'unreadable-image': { title: 'Unreadable images', advice: 'Skipped. Replace the files to use them.' },
  'missing-image': { title: 'Missing images', advice: 'Annotations name them. Drop them on this page to add them.' },
  'bad-annotation': { title: 'Faulty annotations', advice: 'The rest of each file is used.' },
  'empty-box': { title: 'Empty boxes', advice: 'Skipped. The images are still used.' },
  'out-of-range-box': { title: 'Boxes outside their image', advice: 'Many of them suggest a wrong box format.' },
  'size-mismatch': {
    title: 'Images of another size than annotated',
    advice: 'Check that the boxes lie on their objects.',
  },
  'unlabelled-image': { title: 'Images without a label', advice: 'No annotation in use covers them.' },
  'tiny-class': { title: 'Tiny classes', advice: 'Add images, or merge or exclude the class.' },
  imbalance: { title: 'Imbalance', advice: 'A model may neglect the small classes.' },
  'similar-classes': { title: 'Similar class names', advice: 'Merge them if they mean the same.' },
  'unused-edit': { title: 'Edits that do not apply', advice: 'They were made on other data.' },
  duplicate: {
    title: 'Duplicates',
    advice: 'An automatic split keeps copies on one side.',
    isMinor: true,
    hasSpareCopies: true,
  },
  'near-duplicate': {
    title: 'Near-duplicates',
    advice: 'An automatic split keeps them on one side.',
    isMinor: true,
    hasSpareCopies: true,
  },
  'near-duplicates-unchecked': {
    title: 'Near-duplicates not looked for',
    advice: 'Only identical files were compared.',
    isMinor: true,
  },
  'ignored-file': { title: 'Files not used', advice: 'They lie beside the dataset.', isMinor: true },
};
