import { lazy, Suspense, useMemo, useState, type ReactNode } from 'react';
import { counted } from '../../../common/counted';
import { ImageFilter, useFiltered, type Filter } from '../../screens/label/image-filter';
import { TileGrid } from '../../screens/label/tile-grid';
import { useAnnotations } from '../../state/annotations';
import { Button } from '../../ui/button';
import { seriesColor } from '../../ui/feedback/badge';

const BoxEditor = lazy(() => import('./box-editor'));

const MOST_TILE_BOXES = 40;

export default function Labeller(): ReactNode {
  const { images, classes } = useAnnotations();
  const [filter, setFilter] = useState<Filter>('all');
  const [opened, setOpened] = useState<string>();
  const paths = useFiltered(filter);
  const sections = useMemo(() => [{ paths }], [paths]);
  const next = paths.find((path) => images.has(path) && !images.get(path)!.annotation);
  return (
    <>
      <div className="row spread">
        <ImageFilter value={filter} onChange={setFilter} />
        <Button isDisabled={!next} onPress={() => setOpened(next)}>
          Label the next image
        </Button>
      </div>
      <p className="muted small">
        Open an image to draw its boxes. Only labelled images are trained on; after a first run, the model proposes
        boxes for the rest.
      </p>
      <TileGrid
        sections={sections}
        smallestTile={170}
        onOpen={setOpened}
        describe={({ annotation }) => ({
          caption: annotation ? (
            <strong>{counted(annotation.boxes.length, 'box', 'boxes')}</strong>
          ) : (
            <span className="muted">Unlabelled</span>
          ),
          boxes: (annotation?.boxes ?? []).slice(0, MOST_TILE_BOXES).map(({ x, y, width, height, label }) => ({
            bbox: [x, y, width, height],
            color: seriesColor(classes.indexOf(label)),
          })),
        })}
      />
      <Suspense>{opened && <BoxEditor paths={paths} first={opened} onClose={() => setOpened(undefined)} />}</Suspense>
    </>
  );
}
