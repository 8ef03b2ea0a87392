import { type ByteReader, textAt } from './byte-reader';
import type { Size } from './pixels';

const MAX_META_BYTES = 1 << 24;

/** EXIF orientations by quarter turns anticlockwise: unmirrored, then mirrored top to bottom, then left to right. */
const ORIENTATIONS = [
  [1, 4, 2],
  [8, 5, 7],
  [3, 2, 4],
  [6, 7, 5],
];

interface IsoBox {
  type: string;
  body: DataView;
}

function childrenOf(parent: DataView, start = 0): IsoBox[] {
  const boxes: IsoBox[] = [];
  for (let offset = start; offset + 8 <= parent.byteLength;) {
    const size = parent.getUint32(offset);
    if (size < 8 || offset + size > parent.byteLength) break;
    boxes.push({
      type: textAt(parent, offset + 4),
      body: new DataView(parent.buffer, parent.byteOffset + offset + 8, size - 8),
    });
    offset += size;
  }
  return boxes;
}

function find(boxes: IsoBox[], type: string): DataView | undefined {
  return boxes.find((box) => box.type === type)?.body;
}

function need(boxes: IsoBox[], type: string): DataView {
  const body = find(boxes, type);
  if (!body) throw new Error(`its ${type} box is missing`);
  return body;
}

async function readMeta(reader: ByteReader): Promise<IsoBox[]> {
  for (let offset = 0; offset < reader.size;) {
    const header = await reader.view(offset, 16);
    const size = header.getUint32(0) === 1 ? Number(header.getBigUint64(8)) : header.getUint32(0);
    if (size < 8) break;
    if (textAt(header, 4) === 'meta') return childrenOf(await reader.view(offset, Math.min(size, MAX_META_BYTES)), 12);
    offset += size;
  }
  throw new Error('it holds no still image');
}

/** The 1-based places, in the list of all properties, of those that belong to one item. */
function propertyIndices(map: DataView, item: number): number[] {
  const [longIds, longIndices] = [map.getUint8(0) > 0, (map.getUint8(3) & 1) === 1];
  for (let entry = 0, offset = 8; entry < map.getUint32(4); entry++) {
    const id = longIds ? map.getUint32(offset) : map.getUint16(offset);
    const first = offset + (longIds ? 5 : 3);
    const length = map.getUint8(first - 1);
    if (id === item) {
      return Array.from({ length }, (_, index) =>
        longIndices ? map.getUint16(first + 2 * index) & 0x7fff : map.getUint8(first + index) & 0x7f,
      );
    }
    offset = first + length * (longIndices ? 2 : 1);
  }
  return [];
}

/** The stored size and the orientation of the primary image of a HEIC or AVIF file. */
export async function readHeifHeader(reader: ByteReader): Promise<Size & { orientation: number }> {
  const meta = await readMeta(reader);
  const primary = need(meta, 'pitm');
  const item = primary.getUint8(0) === 0 ? primary.getUint16(4) : primary.getUint32(4);
  const container = childrenOf(need(meta, 'iprp'));
  const indices = container.filter((box) => box.type === 'ipma').flatMap((box) => propertyIndices(box.body, item));
  const properties = childrenOf(need(container, 'ipco')).filter((_, index) => indices.includes(index + 1));

  const extent = need(properties, 'ispe');
  const [aperture, rotation, mirror] = ['clap', 'irot', 'imir'].map((type) => find(properties, type));
  const side = (axis: number): number =>
    aperture
      ? Math.round(aperture.getUint32(8 * axis) / aperture.getUint32(8 * axis + 4))
      : extent.getUint32(4 + 4 * axis);
  const turns = (rotation?.getUint8(0) ?? 0) & 3;
  return {
    width: side(0),
    height: side(1),
    orientation: ORIENTATIONS[turns][mirror ? 1 + (mirror.getUint8(0) & 1) : 0],
  };
}
