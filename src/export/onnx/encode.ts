// The part of onnx.proto that an inference graph needs. The numbers are its field numbers.
import { PbfWriter } from 'pbf';

const IR_VERSION = 8;
const OPSET = 17;

export const DATA_TYPES = { float32: 1, int32: 6, int64: 7, float16: 10 } as const;

export interface OnnxTensor {
  name: string;
  type: keyof typeof DATA_TYPES;
  shape: number[];
  data: ArrayBufferView;
}

export interface OnnxNode {
  op: string;
  inputs: string[];
  output: string;
  /** Integers and lists of them. */
  attributes: Record<string, number | number[]>;
}

/** A float32 input or output. An axis given as text has any length. */
export interface OnnxPort {
  name: string;
  shape: (number | string)[];
}

export interface OnnxModel {
  nodes: OnnxNode[];
  initializers: OnnxTensor[];
  input: OnnxPort;
  outputs: OnnxPort[];
  metadata: Record<string, string>;
}

function nested(pbf: PbfWriter, field: number, write: () => void): void {
  pbf.writeMessage(field, write, undefined);
}

function writeTensor({ name, type, shape, data }: OnnxTensor, pbf: PbfWriter): void {
  for (const length of shape) pbf.writeVarintField(1, length);
  pbf.writeVarintField(2, DATA_TYPES[type]);
  pbf.writeStringField(8, name);
  pbf.writeBytesField(9, new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
}

function writeAttribute([name, value]: [string, number | number[]], pbf: PbfWriter): void {
  const [field, type] = Array.isArray(value) ? [8, /* INTS */ 7] : [3, /* INT */ 2];
  pbf.writeStringField(1, name);
  for (const integer of [value].flat()) pbf.writeVarintField(field, integer);
  pbf.writeVarintField(20, type);
}

function writeNode({ op, inputs, output, attributes }: OnnxNode, pbf: PbfWriter): void {
  for (const input of inputs) pbf.writeStringField(1, input);
  pbf.writeStringField(2, output);
  pbf.writeStringField(3, output);
  pbf.writeStringField(4, op);
  for (const attribute of Object.entries(attributes)) pbf.writeMessage(5, writeAttribute, attribute);
}

function writeAxis(length: number | string, pbf: PbfWriter): void {
  if (typeof length === 'string') pbf.writeStringField(2, length);
  else pbf.writeVarintField(1, length);
}

function writePort({ name, shape }: OnnxPort, pbf: PbfWriter): void {
  const writeTensorType = (): void => {
    pbf.writeVarintField(1, DATA_TYPES.float32);
    nested(pbf, 2, () => shape.forEach((length) => pbf.writeMessage(1, writeAxis, length)));
  };
  pbf.writeStringField(1, name);
  nested(pbf, 2, () => nested(pbf, 1, writeTensorType));
}

function writeGraph({ nodes, initializers, input, outputs }: OnnxModel, pbf: PbfWriter): void {
  for (const node of nodes) pbf.writeMessage(1, writeNode, node);
  pbf.writeStringField(2, 'model');
  for (const tensor of initializers) pbf.writeMessage(5, writeTensor, tensor);
  pbf.writeMessage(11, writePort, input);
  for (const output of outputs) pbf.writeMessage(12, writePort, output);
}

function writeProperty([key, value]: [string, string], pbf: PbfWriter): void {
  pbf.writeStringField(1, key);
  pbf.writeStringField(2, value);
}

export function encodeOnnx(model: OnnxModel): Blob {
  const pbf = new PbfWriter();
  pbf.writeVarintField(1, IR_VERSION);
  pbf.writeStringField(2, 'tabtrain');
  pbf.writeMessage(7, writeGraph, model);
  nested(pbf, 8, () => pbf.writeVarintField(2, OPSET));
  for (const property of Object.entries(model.metadata)) pbf.writeMessage(14, writeProperty, property);
  return new Blob([pbf.finish() as BlobPart]);
}
