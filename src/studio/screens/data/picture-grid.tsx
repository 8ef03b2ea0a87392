import { useWindowVirtualizer } from '@tanstack/react-virtual';
import { SearchX } from 'lucide-react';
import { memo, useLayoutEffect, useRef, useState, type ReactNode, type RefObject } from 'react';
import { Button as AriaButton } from 'react-aria-components';
import { counted } from '../../../common/counted';
import type { OpenDataset } from '../../state/dataset';
import { EmptyState } from '../../ui/empty-state';
import { Thumbnail } from '../../ui/sample-picture';
import type { ListedPicture, PictureFilter } from './browse.service';
import { captionOf, drawnBoxes, usePictureWindow } from './listed-pictures';

const GAP = 12;
const CAPTION_HEIGHT = 24;
/** Pictures are fetched in whole pages, so that scrolling by a row asks for nothing. */
const PAGE = 60;
/** More boxes than this are a blur on a thumbnail, and slow to lay out. */
const MOST_TILE_BOXES = 40;

/** An element's width, and its distance from the top of the page. */
function usePlacement(element: RefObject<HTMLElement | null>): { width: number; top: number } {
  const [placement, setPlacement] = useState({ width: 0, top: 0 });
  useLayoutEffect(() => {
    const target = element.current!;
    const observer = new ResizeObserver(() => {
      const { width, top } = target.getBoundingClientRect();
      setPlacement({ width, top: top + scrollY });
    });
    // The body changes size when something above the grid appears.
    for (const observed of [target, document.body]) observer.observe(observed);
    return () => observer.disconnect();
  }, [element]);
  return placement;
}

interface TileProps {
  picture: ListedPicture;
  index: number;
  classes: readonly string[];
  isDetection: boolean;
  onOpen: (index: number) => void;
}

const Tile = memo(function Tile({ picture, index, classes, isDetection, onOpen }: TileProps): ReactNode {
  return (
    <AriaButton className="picture-tile" onPress={() => onOpen(index)}>
      <Thumbnail
        path={picture.path}
        boxes={isDetection ? drawnBoxes(picture.boxes.slice(0, MOST_TILE_BOXES)) : undefined}
      />
      <span className="tile-caption small">
        <span className="truncate">{captionOf(picture, classes, isDetection)}</span>
        {picture.split !== 'train' && <span className="muted">{picture.split}</span>}
      </span>
    </AriaButton>
  );
});

interface GridProps {
  dataset: OpenDataset;
  filter: PictureFilter;
  onOpen: (index: number) => void;
}

/** All matching pictures, of which only the rows near the window exist. */
export function PictureGrid({ dataset, filter, onOpen }: GridProps): ReactNode {
  const grid = useRef<HTMLDivElement>(null);
  const { width, top } = usePlacement(grid);
  const isDetection = dataset.task === 'detection';
  const smallestTile = isDetection ? 160 : width < 500 ? 100 : 124;
  const columns = Math.max(1, Math.floor((width + GAP) / (smallestTile + GAP)));
  const rowHeight = (width + GAP) / columns + CAPTION_HEIGHT;

  const [range, setRange] = useState({ start: 0, end: PAGE });
  const shown = usePictureWindow(dataset, filter, range.start, range.end);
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
        {shown ? `Showing ${counted(shown.total, 'picture')}` : 'Listing the pictures'}
      </p>
      <div ref={grid} className="picture-grid" style={{ height: virtualizer.getTotalSize() }}>
        {shown &&
          rows.map((row) => (
            <div
              key={row.key}
              style={{ top: row.start - top, gap: GAP, gridTemplateColumns: `repeat(${columns}, minmax(0, 1fr))` }}
            >
              {Array.from({ length: columns }, (_, column) => {
                const index = row.index * columns + column;
                const picture = shown.pictures[index - shown.start];
                if (picture)
                  return (
                    <Tile
                      key={`${column}/${picture.path}`}
                      {...{ picture, index, isDetection, onOpen }}
                      classes={shown.classes}
                    />
                  );
                return index < shown.total && <span key={column} className="thumbnail" />;
              })}
            </div>
          ))}
      </div>
      {shown?.total === 0 && (
        <EmptyState icon={SearchX} title="No picture matches">
          Choose another class or split, or clear the search.
        </EmptyState>
      )}
    </>
  );
}
