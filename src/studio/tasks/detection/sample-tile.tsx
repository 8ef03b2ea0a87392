import type { ReactNode } from 'react';
import { seriesColor } from '../../ui/feedback/badge';
import { Thumbnail } from '../../ui/media/sample-image';
import type { SampleTileProps } from '../task-view';
import { boxesAbove } from './overlay';

const LOWEST_SCORE = 0.3;
/** A young detector sees objects everywhere, and a thumbnail has room for few. */
const MOST_BOXES = 25;

export function SampleTile({ path, truth, prediction }: SampleTileProps<'detection'>): ReactNode {
  const found = boxesAbove(prediction, LOWEST_SCORE);
  const drawn = found.slice(0, MOST_BOXES).map(({ bbox, classIndex }) => ({ bbox, color: seriesColor(classIndex) }));
  return (
    <>
      <Thumbnail path={path} boxes={drawn} />
      <span className="muted">
        {found.length} found{found.length > drawn.length && ` (${drawn.length} drawn)`}, {truth.boxes.length} labelled
      </span>
    </>
  );
}
