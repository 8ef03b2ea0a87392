export { CONTROL, judgeStep, logOf, scaledSeed } from './control';
export { type ChannelTables, channelTables } from './projection';
export { spanLimits } from './rules';
export { BLOCK, type FlatState, type Hyperparameters, type Rule, type Slot } from './state';
export { applyRule, swapContents, updateAverage, usesChannels } from './update';
