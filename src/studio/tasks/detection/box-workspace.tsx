import { Maximize, Sparkles, SquarePlus, Trash2, ZoomIn, ZoomOut } from 'lucide-react';
import { useRef, useState, type ReactNode } from 'react';
import { counted } from '../../../common/counted';
import type { EditedBox } from '../../../index';
import { ClassPanel } from '../../screens/label/class-panel';
import { addClass, annotate, useAnnotations } from '../../state/annotations';
import { useDataset } from '../../state/dataset';
import { loadImage } from '../../state/images';
import { setScoreThreshold, useScoreThreshold } from '../../state/score-threshold';
import { Button, IconButton } from '../../ui/button';
import { seriesColor } from '../../ui/feedback/badge';
import { ErrorNotice } from '../../ui/feedback/notice';
import { Slider } from '../../ui/forms/slider';
import { Switch } from '../../ui/forms/switch';
import { usePlacement } from '../../utilities/use-placement';
import { useQuery } from '../../utilities/use-query';
import { useShortcuts } from '../../utilities/use-shortcuts';
import type { AnnotatedImage } from '../task-data';
import { BoxCanvas } from './box-canvas';
import { clipped, movedTo, type Rectangle } from './box-geometry';
import { useProposals } from './use-proposals';
import { useViewport } from './use-viewport';

const EDITING_SIDE = 4096;
const ZOOM_STEP = 1.5;
/** In screen pixels, so that zooming in makes the keys finer. */
const KEY_STEP = 4;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** The class of boxes that are drawn before any is named. */
const FIRST_CLASS = 'object';

/** A canvas needs a colour's value. The light theme's are the ones that show on images. */
function canvasColor(index: number): string {
  const value = getComputedStyle(document.documentElement).getPropertyValue(
    seriesColor(index).slice('var('.length, -1),
  );
  return /#\w+/.exec(value)?.[0] ?? value;
}

interface WorkspaceProps {
  image: AnnotatedImage;
  /** The class of the next box, which lasts from one image to the next. */
  active?: string;
  onActive: (name: string) => void;
}

/** The boxes of one image. Every change is a label at once. Give it a key for each image. */
export function BoxWorkspace({ image, active, onActive }: WorkspaceProps): ReactNode {
  const { path, annotation } = image;
  const boxes = annotation?.boxes ?? [];
  const classes = useAnnotations((state) => state.classes);
  const label = active ?? classes[0] ?? FIRST_CLASS;
  const [chosen, select] = useState<number>();
  const selected = chosen !== undefined && chosen < boxes.length ? chosen : undefined;
  const stage = useRef<HTMLDivElement>(null);
  const { width, height } = usePlacement(stage);
  const viewport = useViewport(image, { width, height });
  const bitmap = useQuery(
    async ({ signal }) => createImageBitmap((await loadImage(path, { maxSide: EDITING_SIDE, signal })).blob),
    path,
  );
  const proposals = useProposals(
    image,
    useDataset((state) => state.summary!.task),
  );
  const { threshold } = useScoreThreshold();

  const store = (next: readonly EditedBox[]): void => {
    for (const box of next) addClass(box.label);
    annotate(new Map([[path, { labels: [], boxes: next }]]));
  };
  const draw = (rectangle: Rectangle): void => {
    store([...boxes, { ...rectangle, label }]);
    select(boxes.length);
  };
  const change = (index: number, changes: Partial<EditedBox> | undefined): void =>
    changes && store(boxes.with(index, { ...boxes[index], ...changes }));
  const drawInView = (): void => {
    const { origin, scale } = viewport;
    const side = Math.min(width, height) / 4 / scale;
    const rectangle = clipped(
      {
        x: (width / 2 - origin.x) / scale - side / 2,
        y: (height / 2 - origin.y) / scale - side / 2,
        width: side,
        height: side,
      },
      image,
    );
    if (rectangle) draw(rectangle);
  };
  const remove = (): void => {
    if (selected !== undefined) store(boxes.toSpliced(selected, 1));
    select(undefined);
  };
  const choose = (name: string): void => {
    onActive(name);
    if (selected !== undefined) change(selected, { label: name });
  };
  const nudge = ([across, down]: number[], resizes: boolean): void => {
    if (selected === undefined)
      return viewport.zoomBy(1, undefined, { x: -10 * KEY_STEP * across, y: -10 * KEY_STEP * down });
    const box = boxes[selected];
    const [dx, dy] = [across, down].map((sign) => sign * Math.max(0.1, KEY_STEP / viewport.scale));
    const grown = { ...box, width: Math.max(0, box.width + dx), height: Math.max(0, box.height + dy) };
    change(selected, resizes ? clipped(grown, image) : movedTo(box, box.x + dx, box.y + dy, image));
  };
  const acceptAll = (): void => store([...boxes, ...proposals.boxes]);
  const arrows = Object.entries(ARROWS).flatMap(([key, step]) => [
    [key, () => nudge(step, false)],
    [`Shift+${key}`, () => nudge(step, true)],
  ]);
  useShortcuts(
    {
      ...Object.fromEntries(arrows),
      n: drawInView,
      b: () => select((selected ?? -1) + 1 < boxes.length ? (selected ?? -1) + 1 : undefined),
      a: () => proposals.boxes.length > 0 && acceptAll(),
      Delete: remove,
      Backspace: remove,
      '+': () => viewport.zoomBy(ZOOM_STEP),
      '=': () => viewport.zoomBy(ZOOM_STEP),
      '-': () => viewport.zoomBy(1 / ZOOM_STEP),
    },
    { inDialog: true },
  );

  const current = selected === undefined ? undefined : boxes[selected];
  const place = current && [current.x, current.y, current.width, current.height].map(Math.round);
  const state = annotation ? counted(boxes.length, 'box', 'boxes') : 'Not labelled yet';
  return (
    <div className="box-workspace">
      <div className="stack tight">
        <div className="row spread">
          <div className="row">
            <Button size="small" icon={SquarePlus} onPress={drawInView}>
              New box
            </Button>
            <Button size="small" icon={Trash2} isDisabled={!current} onPress={remove}>
              Delete
            </Button>
            {!annotation && (
              <Button size="small" onPress={() => store([])}>
                No objects here
              </Button>
            )}
          </div>
          <div className="row">
            <IconButton size="small" icon={ZoomOut} label="Zoom out" onPress={() => viewport.zoomBy(1 / ZOOM_STEP)} />
            <IconButton size="small" icon={ZoomIn} label="Zoom in" onPress={() => viewport.zoomBy(ZOOM_STEP)} />
            <IconButton size="small" icon={Maximize} label="Show the whole image" onPress={viewport.fit} />
          </div>
        </div>
        <div ref={stage} className="box-stage" role="img" aria-label={`${path}, with its boxes`}>
          {width > 0 && (
            <BoxCanvas
              {...{ image, viewport, boxes, selected, label }}
              bitmap={bitmap.value}
              frame={{ width, height }}
              proposals={proposals.boxes}
              colorOf={(name) => canvasColor(classes.includes(name) ? classes.indexOf(name) : classes.length)}
              onSelect={select}
              onDraw={draw}
              onChange={change}
              onAccept={(index) => store([...boxes, proposals.boxes[index]])}
            />
          )}
        </div>
        <p className="small numeric" role="status">
          {state}
          {place && `. Selected: ${current.label} at ${place[0]}, ${place[1]}, ${place[2]} × ${place[3]}`}
        </p>
        {bitmap.status === 'failed' && <ErrorNotice error={bitmap.error} onRetry={bitmap.retry} />}
      </div>
      <div className="stack tight">
        <ClassPanel inDialog active={current?.label ?? label} onChoose={choose} onAdded={choose} />
        {proposals.isAvailable && (
          <Switch label="Let the model propose boxes" value={proposals.isOn} onChange={proposals.setOn} />
        )}
        {proposals.isAvailable && proposals.isOn && (
          <>
            <Slider label="Lowest score" value={threshold} onChange={setScoreThreshold} />
            <Button icon={Sparkles} isDisabled={proposals.boxes.length === 0} onPress={acceptAll}>
              Accept {counted(proposals.boxes.length, 'dashed box', 'dashed boxes')}
            </Button>
          </>
        )}
        {proposals.error !== undefined && <ErrorNotice error={proposals.error} />}
        <p className="muted small">
          Drag to draw, and click a box to move or resize it. Scroll or pinch to zoom; Shift-drag or two fingers pan.
        </p>
        <p className="muted small box-keys">
          Keys: N new box, B next box, arrows move, Shift and arrows resize, a number sets the class, A accepts
          proposals, [ and ] change the image.
        </p>
      </div>
    </div>
  );
}
