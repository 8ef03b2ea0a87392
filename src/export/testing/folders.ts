import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import sharp from 'sharp';
import { expect, onTestFinished } from 'vitest';
import { fileAt } from '../exporter';

export const textOf = ({ files }, wanted) => fileAt(files, wanted).text();

/** Writes an export to a folder that goes with the test. The project's packages stand in for `npm install`. */
export async function unpack({ files }) {
  const folder = mkdtempSync(path.join(tmpdir(), 'tabtrain-export-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  symlinkSync(path.resolve('node_modules'), path.join(folder, 'node_modules'), 'junction');
  for (const file of files) {
    mkdirSync(path.dirname(path.join(folder, file.path)), { recursive: true });
    writeFileSync(path.join(folder, file.path), new Uint8Array(await file.data.arrayBuffer()));
  }
  return folder;
}

export const writePng = ({ data, width, height }, file) =>
  sharp(data, { raw: { width, height, channels: 4 } }).toFile(file);

/** Runs a program in a folder and parses the lines of JSON that it prints. */
export async function runProgram(folder, command, ...args) {
  const { stdout } = await promisify(execFile)(command, args, { cwd: folder, maxBuffer: 2 ** 28 });
  return stdout
    .split('\n')
    .filter((line) => line.startsWith('{'))
    .map((line) => JSON.parse(line));
}

/** A program's line of output agrees with `model.predict`. */
export function expectSamePrediction(printed, prediction) {
  const near = (value, digits = 4) => expect.closeTo(value, digits);
  if ('boxes' in prediction) {
    expect(prediction.boxes.length).toBeGreaterThan(3);
    const boxes = prediction.boxes.map(({ label, score, bbox }) => ({
      label,
      score: near(score),
      bbox: bbox.map((value) => near(value, 2)),
    }));
    expect(printed.boxes).toEqual(boxes);
  } else {
    const { label, labels, scores } = prediction;
    const nearScores = Object.fromEntries(Object.entries(scores).map(([name, score]) => [name, near(score)]));
    expect(printed).toMatchObject({ label, labels, scores: nearScores });
  }
}
