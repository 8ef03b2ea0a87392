import { it } from 'vitest';
import cases from './fixtures/maps.json';
import { expectPyTorchMaps } from './testing/pytorch-maps';

it.each(cases)("gives PyTorch's maps for $model", expectPyTorchMaps);
