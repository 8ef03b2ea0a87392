// WebGPU gives a miscompiled kernel's wrong numbers without an error. So before an adapter's first use, each family and
// variant of kernels has to reproduce a known answer. The layers above register the checks of their own kernels.
import * as tf from '@tensorflow/tfjs';
import { messageOf } from '../../common/errors';
import { architecture } from '../architecture';
import { forceVariant } from '../autotuning/tuner';
import { type Backend, BACKEND_NAME } from '../backend/backend';
import { runDry } from '../dry-run';
import { clear, allocate, overwrite } from '../tensors';
import { findMismatch, type KernelCheck } from './check';
import { platformChecks } from './platform-checks';
import { type CheckFailure, nameFailures, type SelfCheck } from './report';

/** The matrix product that can run any shape. Checks of other kernels use it, so that they outlast a bad variant. */
export const PLAIN_VARIANT = 'register 4x4';

let suites: (() => KernelCheck[])[] = [platformChecks];

/** Sets the checks beyond the platform's. Each suite is asked for its checks once the device is open. */
export function registerChecks(...given: (() => KernelCheck[])[]): void {
  suites = [platformChecks, ...given];
}

/**
 * True only for a script posing as a device, such as the recording adapter, that cannot even hand back a plain copy.
 * A browser's own device never is one: if that reads back zeros, it fails the checks.
 */
async function isStandIn({ device }: Backend): Promise<boolean> {
  if (typeof GPUDevice !== 'undefined' && device instanceof GPUDevice) return false;
  const tensor = clear(allocate([4]));
  tf.tidy(() => overwrite(tensor, tf.tensor1d([1, 2, 3, 4])));
  const values = await tensor.data().finally(() => tensor.dispose());
  return values.every((value) => value === 0);
}

function compute(check: KernelCheck): tf.Tensor[] {
  forceVariant(PLAIN_VARIANT);
  try {
    return tf.tidy(() => check.compute());
  } finally {
    forceVariant(undefined);
  }
}

/** Both backends start at once, so nobody else sees the switch. */
function onCpu(check: KernelCheck): ArrayLike<number>[] {
  void tf.setBackend('cpu');
  try {
    return tf.tidy(() => compute(check).map((tensor) => tensor.dataSync()));
  } finally {
    void tf.setBackend(BACKEND_NAME);
  }
}

function compile(backend: Backend, check: KernelCheck): Promise<void> {
  const { shaders } = runDry(backend, () => compute(check));
  // A shader that does not compile fails its check, and must not count as a fault of the whole device.
  backend.device.pushErrorScope('validation');
  const compiled = backend.pipelines.prepare(shaders.values());
  backend.device.popErrorScope().catch(() => undefined);
  return compiled;
}

/** Why the check fails, if it does. */
async function judge(backend: Backend, check: KernelCheck): Promise<string | undefined> {
  let results: tf.Tensor[] = [];
  try {
    await compile(backend, check);
    results = compute(check);
    const actual = await Promise.all(results.map((tensor) => tensor.data()));
    return findMismatch(actual, check.expected ?? onCpu(check), check.tolerance);
  } catch (error) {
    return messageOf(error);
  } finally {
    tf.dispose(results);
  }
}

function conclude(checks: number, failures: CheckFailure[], fatal: CheckFailure[]): SelfCheck {
  const report = (outcome: SelfCheck['outcome'], summary: string): SelfCheck => ({
    outcome,
    summary,
    checks,
    failures,
  });
  if (fatal.length > 0) {
    const advice = 'Updating the browser or the graphics driver may help.';
    return report('failed', `WebGPU gave wrong answers in the self-check (${nameFailures(fatal)}). ${advice}`);
  }
  if (failures.length === 0) return report('passed', `The self-check passed: ${checks} known answers were right.`);
  const remedy = 'Other kernels take their place, which may be slower or need more memory.';
  return report('reduced', `This adapter failed the self-check of ${nameFailures(failures)}. ${remedy}`);
}

export function skippedCheck(summary: string): SelfCheck {
  return { outcome: 'skipped', summary, checks: 0, failures: [] };
}

/** Runs the checks that this adapter has not passed before, or with `again` all, and drops the variants that fail. */
export async function runSelfCheck(backend: Backend, { again }: { again: boolean }): Promise<SelfCheck> {
  const { profile, dropped, recorder } = backend;
  // A software adapter needs ten times as long to compile them all, and is what every kernel is tested on.
  const isBrief = !again && backend.adapter.software && architecture() === 'cpu';
  const checks = suites.flatMap((suite) => suite()).filter(({ core }) => core || !isBrief);
  const idOf = ({ name }: KernelCheck): string => `${architecture()} ${name}`;
  const due = checks.filter((check) => again || !profile.passed.has(idOf(check)));
  if (due.length === 0) return conclude(checks.length, [], []);
  if (await isStandIn(backend)) {
    return skippedCheck('This WebGPU adapter is a stand-in that computes nothing, so its results mean nothing.');
  }
  const launches = [...recorder.launches];
  dropped.clear();
  const reasons = await Promise.all(due.map((check) => judge(backend, check)));
  const failures: CheckFailure[] = [];
  const fatal: CheckFailure[] = [];
  due.forEach((check, index) => {
    const reason = reasons[index];
    if (reason === undefined) return void profile.passed.add(idOf(check));
    profile.passed.delete(idOf(check));
    failures.push({ name: check.name, reason });
    if (!check.drops) fatal.push({ name: check.name, reason });
    for (const name of check.drops ?? []) dropped.add(name);
  });
  // The check leaves no trace in the counts or in memory.
  recorder.launches = new Map(launches);
  backend.trim();
  await profile.save();
  return conclude(checks.length, failures, fatal);
}
