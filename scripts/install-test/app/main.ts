import * as tabtrain from 'tabtrain';
import { train } from './train.js';

await train(tabtrain);
