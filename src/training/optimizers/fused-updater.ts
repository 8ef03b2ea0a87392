// Parameters, gradients and moments each live side by side in a flat buffer, so one dispatch updates them all. A
// model's variables become views into it, and backward kernels write straight into the gradients' buffer.
import * as tf from '@tensorflow/tfjs';
import {
  applyRule,
  type ChannelTables,
  channelTables,
  BLOCK,
  CONTROL,
  type FlatState,
  type Hyperparameters,
  judgeStep,
  scaledSeed,
  type Slot,
  swapContents,
  updateAverage,
  usesChannels,
} from '../../gpu/kernels/optimizer';
import { type Binding, isDryRun, trimMemory } from '../../gpu';
import { allocate, clear, overwrite, viewOf, writeInto } from '../../gpu/tensors';
import type { ResolvedOptimizer } from './options';
import { channelsAreLast, type Member, type Updater } from './updater';

/** One flat buffer stays within the binding size that every device has. */
const MOST_BLOCKS = 2 ** 27 / 4 / BLOCK;
const FIRST_LOSS_SCALE = 2 ** 10;

interface Place extends Member {
  flat: Flat;
  firstBlock: number;
  endBlock: number;
  weight: tf.Tensor;
  gradient: tf.Tensor;
  hasGradient: boolean;
}

interface Flat {
  state: FlatState;
  places: Place[];
  owners: tf.Tensor;
  settings?: { tensor: tf.Tensor; pattern: string };
  channels?: ChannelTables;
}

const blocksOf = ({ parameter }: Member): number => Math.ceil(parameter.size / BLOCK);

function splitByBindingSize(members: Member[]): Member[][] {
  const groups: Member[][] = [];
  let blocks = Infinity;
  for (const member of members) {
    if (blocks + blocksOf(member) > MOST_BLOCKS) {
      groups.push([]);
      blocks = 0;
    }
    groups.at(-1)!.push(member);
    blocks += blocksOf(member);
  }
  return groups;
}

function createFlat(members: Member[], slots: Slot[]): Flat {
  const owners = new Int32Array(members.reduce((blocks, member) => blocks + blocksOf(member), 0));
  const zeros = (): tf.Tensor => tf.keep(clear(allocate([owners.length * BLOCK])));
  const gradients = zeros();
  // In a dry run the weights stay where they are, and must not count twice.
  const state: FlatState = { gradients, weights: isDryRun() ? gradients : zeros() };
  for (const slot of slots) state[slot] = zeros();
  const flat: Flat = { state, places: [], owners: tf.keep(tf.tensor1d(owners, 'int32')) };
  for (const [index, member] of members.entries()) {
    const firstBlock = flat.places.at(-1)?.endBlock ?? 0;
    const endBlock = firstBlock + blocksOf(member);
    // The tensor holds this very array until its first use.
    owners.fill(index, firstBlock, endBlock);
    const view = (parent: tf.Tensor): tf.Tensor =>
      tf.keep(viewOf(parent, firstBlock * BLOCK, member.parameter.deviceShape));
    flat.places.push({
      ...member,
      flat,
      firstBlock,
      endBlock,
      weight: view(state.weights),
      gradient: view(gradients),
      hasGradient: false,
    });
  }
  return flat;
}

function settingsOf(flat: Flat): tf.Tensor {
  const pattern = flat.places.map(({ hasGradient }) => Number(hasGradient)).join('');
  if (flat.settings?.pattern !== pattern) {
    flat.settings?.tensor.dispose();
    const rows = flat.places.map((place) => [
      place.hasGradient ? place.lrScale : -1,
      place.weightDecay,
      place.firstBlock,
      place.endBlock,
    ]);
    flat.settings = { pattern, tensor: tf.keep(tf.tensor1d(rows.flat())) };
  }
  return flat.settings.tensor;
}

function channelsOf(flat: Flat): ChannelTables {
  return (flat.channels ??= channelTables(
    flat.places.map(({ parameter, firstBlock }) => ({
      start: firstBlock * BLOCK,
      shape: parameter.shape,
      channelsAreLast: channelsAreLast(parameter),
    })),
  ));
}

export class FusedUpdater implements Updater {
  readonly control: tf.Variable;
  private readonly flats: Flat[];
  /** Batch-norm statistics, for the EMA. A kernel reads weights while it writes these, so they cannot share a buffer. */
  private readonly statistics: Flat[];
  private readonly places: Place[];
  private readonly placeById: Map<number, Place>;

  constructor(
    members: Member[],
    buffers: Member[],
    private readonly resolved: ResolvedOptimizer,
  ) {
    const ids = members.map(({ parameter }) => parameter.value.id);
    this.flats = splitByBindingSize(members).map((group) => createFlat(group, resolved.slots));
    this.statistics = splitByBindingSize(buffers).map((group) => createFlat(group, ['average']));
    this.places = this.allFlats.flatMap(({ places }) => places);
    this.placeById = new Map(ids.map((id, index) => [id, this.places[index]]));
    const control = new Float32Array(Object.keys(CONTROL).length);
    control[CONTROL.lossScale] = resolved.scalesLoss ? FIRST_LOSS_SCALE : 1;
    this.control = tf.tidy(() => tf.variable(tf.tensor1d(control), false));
    this.adoptWeights();
    for (const { state } of this.allFlats) if (state.average) overwrite(state.average, state.weights);
  }

  private get allFlats(): Flat[] {
    return [...this.flats, ...this.statistics];
  }

  begin(weight: number): tf.Tensor {
    this.adoptWeights();
    return scaledSeed(this.control, weight);
  }

  target(variable: tf.Tensor): Binding {
    const place = this.placeById.get(variable.id)!;
    const accumulate = place.hasGradient;
    place.hasGradient = true;
    return { tensor: place.gradient, accumulate };
  }

  add(variable: tf.Tensor, gradient: tf.Tensor): void {
    writeInto(this.target(variable), gradient);
  }

  step(hyper: Hyperparameters): void {
    this.adoptWeights();
    const { control, flats, resolved } = this;
    for (const { hasGradient, gradient } of flats.flatMap(({ places }) => places)) if (!hasGradient) clear(gradient);
    judgeStep(
      control,
      flats.map(({ state }) => state.gradients),
      hyper,
      resolved.scalesLoss,
    );
    for (const flat of flats) {
      const tables = { owners: flat.owners, settings: settingsOf(flat), control };
      applyRule(resolved.rule, flat.state, tables, hyper, usesChannels(resolved.rule) ? channelsOf(flat) : undefined);
    }
    for (const { state } of this.statistics) updateAverage(state, control, hyper);
    for (const place of this.places) place.hasGradient = false;
  }

  async readSlot(slot: Slot, member: number): Promise<Float32Array> {
    const view = this.slotView(slot, member);
    try {
      return await view.data<'float32'>();
    } finally {
      view.dispose();
    }
  }

  writeSlot(slot: Slot, member: number, values: Float32Array): void {
    tf.tidy(() => overwrite(this.slotView(slot, member), tf.tensor1d(values)));
  }

  swapAverage(): void {
    this.adoptWeights();
    for (const { state } of this.allFlats) swapContents(state.weights, state.average!);
  }

  /** The variables keep the weights' buffer alive. */
  dispose(): void {
    for (const { state, owners, settings, channels, places } of this.allFlats) {
      tf.dispose([
        Object.values(state),
        owners,
        settings?.tensor,
        { ...channels },
        places.map(({ weight, gradient }) => [weight, gradient]),
      ]);
    }
    this.control.dispose();
  }

  private slotView(slot: Slot, member: number): tf.Tensor {
    const { flat, firstBlock, parameter } = this.places[member];
    return viewOf(flat.state[slot]!, firstBlock * BLOCK, [parameter.size]);
  }

  /** Moves variables into the flat buffer: all at first, and later those that were assigned to or loaded. */
  private adoptWeights(): void {
    if (isDryRun()) return;
    const strays = this.places.filter(({ parameter, weight }) => parameter.value.dataId !== weight.dataId);
    for (const { parameter, weight } of strays) {
      overwrite(weight, parameter.value);
      parameter.value.assign(weight);
    }
    if (strays.length > 0) trimMemory();
  }
}
