import { useWindowVirtualizer } from '@tanstack/react-virtual';
import { Check } from 'lucide-react';
import { useLayoutEffect, useMemo, useRef, useState, type DragEvent, type KeyboardEvent, type ReactNode } from 'react';
import { useAnnotations } from '../../state/annotations';
import type { AnnotatedImage } from '../../tasks/task-data';
import { Button } from '../../ui/button';
import type { DrawnBox } from '../../ui/media/image';
import { Thumbnail } from '../../ui/media/sample-image';
import { usePlacement } from '../../utilities/use-placement';
import { useShortcuts } from '../../utilities/use-shortcuts';
import './label.css';

export const DRAGGED_IMAGES = 'application/x-tabtrain-images';

export interface Section {
  title?: string;
  note?: string;
  paths: readonly string[];
}

interface TileGridProps {
  sections: readonly Section[];
  describe(image: AnnotatedImage): { caption: ReactNode; state?: 'labelled' | 'suggested'; boxes?: DrawnBox[] };
  smallestTile?: number;
  /** With this a click selects. Without it, a click calls `onOpen`. */
  selection?: { selected: ReadonlySet<string>; select: (paths: ReadonlySet<string>) => void };
  onOpen?: (path: string) => void;
  /** The tile under the pointer, or else the one that has the focus. */
  onPoint?: (path: string | undefined) => void;
}

type Row = { section: Section } | { paths: readonly string[] };

const GAP = 10;
const [CAPTION_HEIGHT, HEADING_HEIGHT] = [24, 40];

function rowsOf(sections: readonly Section[], columns: number): Row[] {
  return sections.flatMap((section) => [
    ...(section.title ? [{ section }] : []),
    ...Array.from({ length: Math.ceil(section.paths.length / columns) }, (_, row) => ({
      paths: section.paths.slice(row * columns, (row + 1) * columns),
    })),
  ]);
}

/** Images in sections, of which only the rows near the window exist. */
export function TileGrid({
  sections,
  describe,
  smallestTile = 124,
  selection,
  onOpen,
  onPoint,
}: TileGridProps): ReactNode {
  const images = useAnnotations((state) => state.images);
  const grid = useRef<HTMLDivElement>(null);
  const { width, top } = usePlacement(grid);
  const columns = Math.max(2, Math.floor((width + GAP) / ((width < 500 ? 0.8 : 1) * smallestTile + GAP)));
  const rowHeight = (width + GAP) / columns + CAPTION_HEIGHT;
  const rows = useMemo(() => rowsOf(sections, columns), [sections, columns]);
  const order = useMemo(() => sections.flatMap(({ paths }) => paths), [sections]);
  const [anchor, setAnchor] = useState<string>();
  // oxlint-disable-next-line react/incompatible-library -- The React Compiler, which it would confuse, is not used.
  const virtualizer = useWindowVirtualizer({
    count: width > 0 ? rows.length : 0,
    estimateSize: (index) => ('section' in rows[index] ? HEADING_HEIGHT : rowHeight),
    scrollMargin: top,
    overscan: 3,
  });
  useLayoutEffect(() => virtualizer.measure(), [virtualizer, rowHeight, rows]);
  useShortcuts(selection ? { 'Mod+a': () => selection.select(new Set(order)) } : {});

  const press = (path: string, extend: boolean): void => {
    setAnchor(path);
    if (!selection) return onOpen?.(path);
    const ends = [order.indexOf(path), order.indexOf(extend && anchor ? anchor : path)].filter((index) => index >= 0);
    const next = new Set([...selection.selected, ...order.slice(Math.min(...ends), Math.max(...ends) + 1)]);
    if (!extend && selection.selected.has(path)) next.delete(path);
    selection.select(next);
  };
  const keyDown = (event: KeyboardEvent, path: string): void => {
    const isPress = event.key === ' ' || (event.key === 'Enter' && !selection);
    const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[event.key];
    if (isPress || step) event.preventDefault();
    if (isPress) press(path, event.shiftKey);
    const next = step && order[order.indexOf(path) + step];
    if (next) grid.current!.querySelector<HTMLElement>(`[data-path="${CSS.escape(next)}"]`)?.focus();
  };
  const dragStart = ({ dataTransfer }: DragEvent, path: string): void =>
    dataTransfer.setData(
      DRAGGED_IMAGES,
      JSON.stringify(selection?.selected.has(path) ? [...selection.selected] : [path]),
    );

  const visible = virtualizer.getVirtualItems();
  const inView = visible.flatMap(({ index }) => ('paths' in rows[index] ? rows[index].paths : []));
  const tabStop = anchor && inView.includes(anchor) ? anchor : inView[0];
  const tile = (path: string): ReactNode => {
    const image = images.get(path);
    if (!image) return null;
    const { caption, state, boxes } = describe(image);
    const isSelected = selection?.selected.has(path);
    return (
      <div
        key={path}
        className="label-tile"
        role={selection ? 'checkbox' : 'button'}
        aria-checked={isSelected}
        tabIndex={path === tabStop ? 0 : -1}
        data-path={path}
        data-state={state}
        draggable={selection !== undefined}
        onClick={({ shiftKey }) => press(path, shiftKey)}
        onKeyDown={(event) => keyDown(event, path)}
        onDragStart={(event) => dragStart(event, path)}
        onFocus={() => onPoint?.(path)}
        onPointerMove={() => onPoint?.(path)}
        onPointerLeave={() => onPoint?.(undefined)}
      >
        <Thumbnail path={path} boxes={boxes} />
        {isSelected && <Check className="tile-check" size={20} strokeWidth={3} aria-hidden />}
        <span className="label-caption small">{caption}</span>
      </div>
    );
  };
  const heading = ({ title, note, paths }: Section): ReactNode => (
    <div className="section-head">
      <h2 className="truncate">{title}</h2>
      <span className="muted small truncate">{note}</span>
      {selection && (
        <Button
          size="small"
          variant="quiet"
          aria-label={`Select ${title}`}
          onPress={() => selection.select(new Set([...selection.selected, ...paths]))}
        >
          Select
        </Button>
      )}
    </div>
  );
  return (
    <div ref={grid} className="label-grid" style={{ height: virtualizer.getTotalSize() }}>
      {visible.map(({ key, index, start }) => {
        const row = rows[index];
        return (
          <div
            key={key}
            style={{ top: start - top, gap: GAP, gridTemplateColumns: `repeat(${columns}, minmax(0, 1fr))` }}
          >
            {'section' in row ? heading(row.section) : row.paths.map(tile)}
          </div>
        );
      })}
    </div>
  );
}
