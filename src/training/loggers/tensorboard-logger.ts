// An event file is a TFRecord file of `Event` messages. Field numbers are from event.proto and summary.proto.
import crc32c from 'crc-32/crc32c.js';
import { PbfWriter } from 'pbf';
import { FileLogger } from './file-logger';
import type { LogRecord } from './logger';

const EVENT = { wallTime: 1, step: 2, fileVersion: 3, summary: 5 };
const SUMMARY = { value: 1 };
const VALUE = { tag: 1, simpleValue: 2 };

function maskedChecksum(bytes: Uint8Array): number {
  const checksum = crc32c.buf(bytes);
  return (((checksum >>> 15) | (checksum << 17)) + 0xa282ead8) >>> 0;
}

/** Frames a message as length, the length's checksum, content and the content's checksum. */
function frame(message: Uint8Array): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(message.length + 16);
  const view = new DataView(bytes.buffer);
  view.setBigUint64(0, BigInt(message.length), true);
  view.setUint32(8, maskedChecksum(bytes.subarray(0, 8)), true);
  bytes.set(message, 12);
  view.setUint32(12 + message.length, maskedChecksum(message), true);
  return bytes;
}

function writeValue([tag, value]: [string, number], writer: PbfWriter): void {
  writer.writeStringField(VALUE.tag, tag);
  writer.writeFloatField(VALUE.simpleValue, value);
}

function writeSummary(metrics: Record<string, number>, writer: PbfWriter): void {
  for (const entry of Object.entries(metrics)) writer.writeMessage(SUMMARY.value, writeValue, entry);
}

function versionEvent(time: number): Uint8Array {
  const writer = new PbfWriter();
  writer.writeDoubleField(EVENT.wallTime, time / 1000);
  writer.writeStringField(EVENT.fileVersion, 'brain.Event:2');
  return writer.finish();
}

function scalarEvent({ time, step, epoch, metrics }: LogRecord): Uint8Array {
  const writer = new PbfWriter();
  writer.writeDoubleField(EVENT.wallTime, time / 1000);
  writer.writeVarintField(EVENT.step, step);
  writer.writeMessage(EVENT.summary, writeSummary, { ...metrics, epoch });
  return writer.finish();
}

/**
 * Writes a TensorBoard event file of scalars, which Weights & Biases also imports.
 *
 * @example
 * const logger = new TensorBoardLogger({ saveDir: 'logs', output: await showDirectoryPicker() });
 * await new AutoTrainer({ logger }).fit(model, data);
 */
export class TensorBoardLogger extends FileLogger {
  protected override readonly onlyGrows = true;

  file(): File {
    // The first record names the file, so a resumed run replaces it and adds no second curve.
    const start = this.records[0]?.time ?? 0;
    const events = [versionEvent(start), ...this.records.map(scalarEvent)];
    return new File(events.map(frame), `events.out.tfevents.${Math.floor(start / 1000)}.tabtrain`);
  }
}
