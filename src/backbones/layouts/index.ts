import type { StateDict } from '../../common/host-tensor';
import { AUTHORS_LAYOUTS } from './authors';
import { convert, type Layout, prefixOf, type Shapes } from './layout';
import { SEQUENTIAL_LAYOUTS } from './sequential';
import { TORCHVISION_LAYOUTS } from './torchvision';

/** Sequential keys come first, as they turn into torchvision's. */
const LAYOUTS = [SEQUENTIAL_LAYOUTS, AUTHORS_LAYOUTS, TORCHVISION_LAYOUTS].flatMap<Layout>(Object.values);

/** Gives a model in any known layout timm's keys and shapes, under the prefix that it has. */
export function toTimmLayout(tensors: StateDict, wanted: Shapes): StateDict {
  return LAYOUTS.reduce((converted, layout) => convert(converted, layout, wanted), tensors);
}

/** Whether a file's keys show that torchvision built its model. A plain ResNet's keys do not tell. */
export function isFromTorchvision(tensors: StateDict): boolean {
  const layouts = [SEQUENTIAL_LAYOUTS, TORCHVISION_LAYOUTS].flatMap<Layout>(Object.values);
  return layouts.some((layout) => prefixOf(tensors, layout) !== undefined);
}
