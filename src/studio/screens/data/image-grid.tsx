import { useWindowVirtualizer } from '@tanstack/react-virtual';
import { SearchX } from 'lucide-react';
import { memo, useLayoutEffect, useRef, useState, type ReactNode } from 'react';
import { Button as AriaButton } from 'react-aria-components';
import { counted } from '../../../common/counted';
import type { OpenDataset } from '../../state/dataset';
import { viewOf } from '../../tasks/views';
import { EmptyState } from '../../ui/feedback/empty-state';
import { Thumbnail } from '../../ui/media/sample-image';
import { usePlacement } from '../../utilities/use-placement';
import type { ListedImage, ImageFilter } from './browse.service';
import { useImageWindow } from './listed-images';

const GAP = 12;
const CAPTION_HEIGHT = 24;
/** Images are fetched in whole pages, so that scrolling by a row asks for nothing. */
const PAGE = 60;
/** More boxes than this are a blur on a thumbnail, and slow to lay out. */
const MOST_TILE_BOXES = 40;

interface TileProps {
  image: ListedImage;
  index: number;
  classes: readonly string[];
  task: OpenDataset['task'];
  onOpen: (index: number) => void;
}

const Tile = memo(function Tile({ image, index, classes, task, onOpen }: TileProps): ReactNode {
  const { overlay, caption } = viewOf(task);
  return (
    <AriaButton className="image-tile" onPress={() => onOpen(index)}>
      <Thumbnail path={image.path} boxes={overlay(image)?.slice(0, MOST_TILE_BOXES)} />
      <span className="tile-caption small">
        <span className="truncate">{caption(image, classes)}</span>
        {image.split !== 'train' && <span className="muted">{image.split}</span>}
      </span>
    </AriaButton>
  );
});

interface GridProps {
  dataset: OpenDataset;
  filter: ImageFilter;
  onOpen: (index: number) => void;
}

/** All matching images, of which only the rows near the window exist. */
export function ImageGrid({ dataset, filter, onOpen }: GridProps): ReactNode {
  const grid = useRef<HTMLDivElement>(null);
  const { width, top } = usePlacement(grid);
  const { task } = dataset;
  const smallestTile = viewOf(task).tileSize === 'large' ? 160 : width < 500 ? 100 : 124;
  const columns = Math.max(1, Math.floor((width + GAP) / (smallestTile + GAP)));
  const rowHeight = (width + GAP) / columns + CAPTION_HEIGHT;

  const [range, setRange] = useState({ start: 0, end: PAGE });
  const shown = useImageWindow(dataset, filter, range.start, range.end);
  // oxlint-disable-next-line react/incompatible-library -- The React Compiler, which it would confuse, is not used.
  const virtualizer = useWindowVirtualizer({
    count: width > 0 ? Math.ceil((shown?.total ?? 0) / columns) : 0,
    estimateSize: () => rowHeight,
    scrollMargin: top,
    overscan: 2,
  });
  useLayoutEffect(() => virtualizer.measure(), [virtualizer, rowHeight]);
  const rows = virtualizer.getVirtualItems();
  const start = Math.floor(((rows[0]?.index ?? 0) * columns) / PAGE) * PAGE;
  const end = Math.ceil((((rows.at(-1)?.index ?? 0) + 1) * columns) / PAGE) * PAGE;
  if (start !== range.start || end !== range.end) setRange({ start, end });

  return (
    <>
      <p className="muted small" role="status">
        {shown ? `Showing ${counted(shown.total, 'image')}` : 'Listing the images'}
      </p>
      <div ref={grid} className="image-grid" style={{ height: virtualizer.getTotalSize() }}>
        {shown &&
          rows.map((row) => (
            <div
              key={row.key}
              style={{ top: row.start - top, gap: GAP, gridTemplateColumns: `repeat(${columns}, minmax(0, 1fr))` }}
            >
              {Array.from({ length: columns }, (_, column) => {
                const index = row.index * columns + column;
                const image = shown.images[index - shown.start];
                if (image)
                  return (
                    <Tile key={`${column}/${image.path}`} {...{ image, index, task, onOpen }} classes={shown.classes} />
                  );
                return index < shown.total && <span key={column} className="thumbnail" />;
              })}
            </div>
          ))}
      </div>
      {shown?.total === 0 && (
        <EmptyState icon={SearchX} title="No image matches">
          Choose another class or split, or clear the search.
        </EmptyState>
      )}
    </>
  );
}
