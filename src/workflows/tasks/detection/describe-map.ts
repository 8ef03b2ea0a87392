import { counted } from '../../../common/counted';
import { listOf } from '../../../data/list-of';
import type { DetectionScores } from '../../../metrics';
import { percent, type Wording } from '../task-workflows';

/** A class's AP moves in large steps while it has fewer objects than this. */
const FEW_OBJECTS = 10;
const FEW_IMAGES = 30;

export function describeMap(
  { map, map_50, classes: figures }: DetectionScores,
  { images, classes }: { images: number; classes: readonly string[] },
): Wording {
  const objects = figures.reduce((total, figure) => total + figure.objects, 0);
  if (objects === 0) return { meaning: [], warnings: ['These images have no labelled object, so they give no mAP.'] };
  const meaning = [
    `The model scored ${percent(map)} mAP on ${counted(objects, 'object')} in ${counted(images, 'image')}.`,
    `mAP is high when the surest boxes are right and few objects are missed. It averages over loose and tight fits; where a box need only overlap its object by half, the score is ${percent(map_50)}.`,
    'Boxes placed by chance would score close to 0%.',
  ];
  const rare = figures.filter((figure) => figure.objects < FEW_OBJECTS).map(({ label }) => classes[label]);
  const absent = classes.filter((_, index) => !figures.some(({ label }) => label === index));
  const warnings = [
    images < FEW_IMAGES && 'On so few images the score is rough. Other images may score quite differently.',
    absent.length > 0 && `No image here shows ${listOf(absent)}, so the score says nothing about finding that.`,
    rare.length > 0 &&
      `There are fewer than ${FEW_OBJECTS} objects of ${listOf(rare)}, yet each class counts alike in the score.`,
  ];
  return { meaning, warnings: warnings.filter((warning) => warning !== false) };
}
