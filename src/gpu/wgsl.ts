// Wraps a kernel's code with its bindings, uniforms and entry point. Kernels reach memory through accessors, so one
// kernel serves float32 and fp16 storage alike.

/** How many floats one access moves. */
export type Width = 1 | 4;

export interface BindingDeclaration {
  name: string;
  writable: boolean;
  width: Width;
  /** `f16` is packed in pairs, so it needs no optional feature. */
  format: 'f32' | 'i32' | 'u32' | 'f16';
  /** `set_<name>` adds to what is there whenever the uniform `<name>_accumulates` is set. */
  accumulable: boolean;
}

export interface ShaderParts {
  code: string;
  bindings: BindingDeclaration[];
  integers: string[];
  floats: string[];
  workgroupSize: number;
  /** Whether `run` takes (group, lane) and may use barriers, or takes one thread's index. */
  cooperative: boolean;
  subgroups: boolean;
}

/** The widest access that suits rows of this length. */
export function widthFor(length: number): Width {
  return length % 4 === 0 ? 4 : 1;
}

export function vectorType(width: Width): string {
  return width === 4 ? 'vec4f' : 'f32';
}

export function range(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

/** Unrolls a loop in the source, since arrays with computed indices leave the registers. */
export function unroll(count: number, line: (index: number) => string, separator = '\n'): string {
  return range(count).map(line).join(separator);
}

/**
 * WGSL may assume that floats are finite, so only their bits tell. Metal's compiler sees through a constant mask and
 * drops the test, so the mask comes by way of a uniform that is never negative.
 */
export const IS_FINITE = /* wgsl */ `
  fn isFinite(value: f32) -> bool {
    let exponent = 0x7f800000u + u32(min(u.firstGroup, 0));
    return (bitcast<u32>(value) & exponent) != exponent;
  }`;

// Rounds to the nearest fp16, ties to even, and overflows to infinity, which loss scaling has to see. WGSL's own
// conversions may round toward zero, as they do on Direct3D and on AMD's packed path, and may clamp.
const FP16_CODE = /* wgsl */ `
  fn packFp16(value: vec4f) -> vec2u {
    let bits = bitcast<vec4u>(value);
    let size = bits & vec4u(0x7fffffffu);
    // Moves the exponent's bias from 127 to 15, and rounds off 13 bits.
    let normal = (size - 0x37fff001u + ((size >> vec4u(13)) & vec4u(1))) >> vec4u(13);
    let subnormal = vec4u(round(bitcast<vec4f>(min(size, vec4u(0x38800000u))) * 0x1p24f));
    let number = select(min(normal, vec4u(0x7c00u)), subnormal, size < vec4u(0x38800000u));
    let word = select(number, vec4u(0x7e00u), size > vec4u(0x7f800000u)) | ((bits >> vec4u(16)) & vec4u(0x8000u));
    return word.xz | (word.yw << vec2u(16));
  }
  fn unpackFp16(bits: vec2u) -> vec4f { return vec4f(unpack2x16float(bits.x), unpack2x16float(bits.y)); }`;

function layoutOf({ name, width, format }: BindingDeclaration): { element: string; load: string; store: string } {
  const cell = `${name}_data[index]`;
  if (format !== 'f16') return { element: width === 4 ? `vec4<${format}>` : format, load: cell, store: 'value' };
  return width === 4
    ? { element: 'vec2u', load: `unpackFp16(${cell})`, store: 'packFp16(value)' }
    : { element: 'u32', load: `unpack2x16float(${name}_data[index >> 1])[index & 1]`, store: '' };
}

function declare(binding: BindingDeclaration, slot: number): string {
  const { name, writable, width, format, accumulable } = binding;
  const { element, load, store } = layoutOf(binding);
  const type = format === 'f16' ? vectorType(width) : element;
  const setter = /* wgsl */ `
    fn set_${name}(index: i32, given: ${type}) {
      var value = given;
      ${accumulable ? `if (u.${name}_accumulates != 0) { value += ${name}(index); }` : ''}
      ${name}_data[index] = ${store};
    }`;
  return /* wgsl */ `
    @group(0) @binding(${slot + 1}) var<storage, ${writable ? 'read_write' : 'read'}> ${name}_data: array<${element}>;
    fn ${name}(index: i32) -> ${type} { return ${load}; }
    ${writable ? setter : ''}`;
}

export function assembleShader(parts: ShaderParts): string {
  const { code, bindings, integers, floats, workgroupSize, cooperative, subgroups } = parts;
  const fields = [...integers.map((name) => `${name}: i32`), ...floats.map((name) => `${name}: f32`)];
  const call = cooperative
    ? 'run(group, i32(lane));'
    : `let thread = group * ${workgroupSize} + i32(lane); if (thread < u.threadCount) { run(thread); }`;
  return /* wgsl */ `
    ${subgroups ? 'enable subgroups; diagnostic(off, subgroup_uniformity);' : ''}
    struct Uniforms { firstGroup: i32, endGroup: i32, groupsPerRow: i32, ${fields.join(', ')} }
    @group(0) @binding(0) var<uniform> u: Uniforms;
    ${bindings.some(({ format }) => format === 'f16') ? FP16_CODE : ''}
    ${bindings.map(declare).join('\n')}
    ${code}
    @compute @workgroup_size(${workgroupSize})
    fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
      let group = u.firstGroup + i32(id.y) * u.groupsPerRow + i32(id.x);
      if (group >= u.endGroup) { return; }
      ${call}
    }`;
}
