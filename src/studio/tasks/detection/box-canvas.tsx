import type Konva from 'konva';
import { useEffect, useRef, useState, type ReactNode } from 'react';
import { Image, Label, Layer, Rect, Stage, Tag, Text, Transformer } from 'react-konva';
import type { EditedBox } from '../../../index';
import { clipped, movedTo, type Rectangle } from './box-geometry';
import type { Point, Viewport } from './use-viewport';

type Size = { width: number; height: number };
type PointerEventOf = Konva.KonvaEventObject<PointerEvent>;

interface BoxCanvasProps {
  bitmap?: ImageBitmap;
  /** Of the original, in whose pixels the boxes are. */
  image: Size;
  frame: Size;
  viewport: Viewport;
  boxes: readonly EditedBox[];
  proposals: readonly EditedBox[];
  selected?: number;
  /** The class of the next box. Without one nothing can be drawn. */
  label?: string;
  colorOf(label: string): string;
  onSelect(index?: number): void;
  onDraw(rectangle: Rectangle): void;
  onChange(index: number, rectangle: Rectangle): void;
  onAccept(index: number): void;
}

/** A shorter drag, in screen pixels, is a click. */
const LEAST_DRAG = 5;
/** Names would hide an image that has less room than this for each, in square screen pixels. */
const ROOM_FOR_A_NAME = 8000;
const EDGE = { strokeWidth: 2, strokeScaleEnabled: false, hitStrokeWidth: 14 };

/** Draw by dragging; zoom by wheel or pinch; pan with two fingers, Shift or the middle button. */
export function BoxCanvas(props: BoxCanvasProps): ReactNode {
  const { bitmap, image, frame, viewport, boxes, proposals, selected, label, colorOf, onSelect } = props;
  const { scale, origin } = viewport;
  const handles = useRef<Konva.Transformer>(null);
  const chosen = useRef<Konva.Rect>(null);
  const pointers = useRef(new Map<number, Point>());
  const [drawn, setDrawn] = useState<Rectangle>();
  useEffect(
    () => void handles.current!.nodes(selected === undefined || !chosen.current ? [] : [chosen.current]),
    [selected, boxes],
  );

  const onScreen = ({ evt, target }: Konva.KonvaEventObject<MouseEvent>): Point => {
    const { left, top } = target.getStage()!.container().getBoundingClientRect();
    return { x: evt.clientX - left, y: evt.clientY - top };
  };
  const inImage = ({ x, y }: Point): Point => ({ x: (x - origin.x) / scale, y: (y - origin.y) / scale });

  const down = (event: PointerEventOf): void => {
    const { evt, target } = event;
    if (target === chosen.current || target.getParent() === handles.current) return;
    pointers.current.set(evt.pointerId, onScreen(event));
    // A box may be drawn past the canvas's edge.
    (evt.target as Element).setPointerCapture(evt.pointerId);
    const draws = pointers.current.size === 1 && evt.button === 0 && !evt.shiftKey;
    setDrawn(draws ? { ...inImage(onScreen(event)), width: 0, height: 0 } : undefined);
  };
  const move = (event: PointerEventOf): void => {
    const { pointerId } = event.evt;
    const [before, now] = [pointers.current.get(pointerId), onScreen(event)];
    if (!before) return;
    pointers.current.set(pointerId, now);
    if (drawn) return setDrawn({ ...drawn, width: inImage(now).x - drawn.x, height: inImage(now).y - drawn.y });
    const [, other] = [...pointers.current].find(([id]) => id !== pointerId) ?? [];
    if (!other) return viewport.zoomBy(1, now, { x: now.x - before.x, y: now.y - before.y });
    const spread = (from: Point): number => Math.max(1, Math.hypot(from.x - other.x, from.y - other.y));
    const between = { x: (before.x + other.x) / 2, y: (before.y + other.y) / 2 };
    viewport.zoomBy(spread(now) / spread(before), between, { x: (now.x - before.x) / 2, y: (now.y - before.y) / 2 });
  };
  const click = ({ x, y }: Point): void => {
    const under = [...boxes, ...proposals]
      .map((box, index) => ({ box, index }))
      .filter(({ box }) => x >= box.x && x <= box.x + box.width && y >= box.y && y <= box.y + box.height);
    // The smallest, so that a box inside another can be reached.
    const index = under.sort((a, b) => a.box.width * a.box.height - b.box.width * b.box.height).at(0)?.index;
    if (index !== undefined && index >= boxes.length) props.onAccept(index - boxes.length);
    else onSelect(index);
  };
  const up = (event: PointerEventOf): void => {
    pointers.current.delete(event.evt.pointerId);
    setDrawn(undefined);
    if (!drawn) return;
    const end = inImage(onScreen(event));
    const [width, height] = [end.x - drawn.x, end.y - drawn.y];
    if (Math.max(Math.abs(width), Math.abs(height)) * scale < LEAST_DRAG) return click(drawn);
    const rectangle = clipped({ ...drawn, width, height }, image);
    if (rectangle) props.onDraw(rectangle);
  };
  const cancel = ({ evt }: PointerEventOf): void => {
    pointers.current.delete(evt.pointerId);
    setDrawn(undefined);
  };
  const wheel = (event: Konva.KonvaEventObject<WheelEvent>): void => {
    event.evt.preventDefault();
    viewport.zoomBy(Math.exp(-event.evt.deltaY / 400), onScreen(event));
  };
  /** Konva has moved or scaled the node itself. It gets the box's own figures back. */
  const settle = (node: Konva.Node, index: number, rectangle: Rectangle = boxes[index]): void => {
    const { x, y, width, height } = rectangle;
    node.setAttrs({ x, y, width, height, scaleX: 1, scaleY: 1 });
    props.onChange(index, { x, y, width, height });
  };
  const resized = (node: Konva.Node): Rectangle | undefined =>
    clipped({ ...node.position(), width: node.width() * node.scaleX(), height: node.height() * node.scaleY() }, image);

  return (
    <Stage
      {...frame}
      onPointerDown={down}
      onPointerMove={move}
      onPointerUp={up}
      onPointerCancel={cancel}
      onWheel={wheel}
    >
      <Layer {...origin} scaleX={scale} scaleY={scale} imageSmoothingEnabled={scale < 4}>
        <Image image={bitmap} width={image.width} height={image.height} listening={false} />
        {proposals.map(({ label: name, ...box }, index) => (
          <Rect key={index} {...box} {...EDGE} stroke={colorOf(name)} dash={[6, 4]} listening={false} />
        ))}
        {boxes.map(({ label: name, crowd, ...box }, index) => (
          <Rect
            key={index}
            ref={index === selected ? chosen : undefined}
            {...box}
            {...EDGE}
            stroke={colorOf(name)}
            fill={index === selected || crowd ? '#ffffff26' : 'transparent'}
            listening={index === selected}
            draggable
            onDragEnd={({ target }) => settle(target, index, movedTo(box, target.x(), target.y(), image))}
            onTransformEnd={({ target }) => settle(target, index, resized(target))}
          />
        ))}
        {[...boxes, ...proposals].map(
          ({ x, y, label: name }, index, all) =>
            all.length * ROOM_FOR_A_NAME <= image.width * image.height * scale ** 2 &&
            index !== selected && (
              <Label key={index} x={x} y={y} scaleX={1 / scale} scaleY={1 / scale} listening={false}>
                <Tag fill={colorOf(name)} />
                <Text text={index < boxes.length ? name : `${name}?`} fill="white" fontSize={12} padding={3} />
              </Label>
            ),
        )}
        {drawn && label !== undefined && <Rect {...drawn} {...EDGE} stroke={colorOf(label)} listening={false} />}
        <Transformer
          ref={handles}
          rotateEnabled={false}
          flipEnabled={false}
          keepRatio={false}
          ignoreStroke
          anchorSize={12}
          anchorCornerRadius={6}
          borderEnabled={false}
        />
      </Layer>
    </Stage>
  );
}
