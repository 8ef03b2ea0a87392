// Reads Python pickles as data. Where Python would import a name and call it, this only records the name and the
// arguments, so no file can make anything run. Dicts become Maps; lists, tuples and sets become arrays.

/** A name that the pickle asked to import, such as `torch.FloatStorage`. */
export class PythonName {
  constructor(readonly name: string) {}
}

/** A call that the pickle asked for and that was not made, with the state and entries that its result was given. */
export class PythonObject {
  state: unknown;
  readonly entries = new Map<unknown, unknown>();

  constructor(
    readonly type: string,
    readonly args: unknown[],
  ) {}
}

/** A reference to something stored outside the pickle. */
export class PersistentId {
  constructor(readonly id: unknown) {}
}

/** The data ended in the middle of a pickle. */
export class PickleEnded extends Error {}

const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

function expectArray(value: unknown): unknown[] {
  if (!Array.isArray(value)) throw new Error('expected a list or tuple');
  return value;
}

function setEntries(target: unknown, pairs: unknown[]): unknown {
  const entries = target instanceof PythonObject ? target.entries : target;
  if (!(entries instanceof Map)) throw new Error('expected a dict');
  for (let index = 0; index < pairs.length; index += 2) entries.set(pairs[index], pairs[index + 1]);
  return target;
}

function appendItems(target: unknown, items: unknown[]): unknown {
  // Subclasses of list, and deques, hold no named tensors.
  if (target instanceof PythonObject) return target;
  const list = expectArray(target);
  for (const item of items) list.push(item);
  return target;
}

function recordCall(callee: unknown, args: unknown): PythonObject {
  return new PythonObject(callee instanceof PythonName ? callee.name : 'object', expectArray(args));
}

function setState(target: unknown, state: unknown): unknown {
  if (target instanceof PythonObject) target.state = state;
  return target;
}

function signedInteger(bytes: Uint8Array): number {
  const unsigned = bytes.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
  return Number(BigInt.asIntN(8 * bytes.length, unsigned));
}

/** Reads pickles of protocols 2 to 5, one after another. */
export class Unpickler {
  /** Where the next pickle, or whatever else follows, starts. */
  position = 0;
  /** Every persistent id met so far. */
  readonly persistentIds: PersistentId[] = [];
  private stack: unknown[] = [];
  private markedStacks: unknown[][] = [];
  private readonly memo = new Map<number, unknown>();

  /** With `byteStrings`, Python 2's `str` comes back as bytes, for pickles that keep binary data in it. */
  constructor(
    private readonly bytes: Uint8Array,
    private readonly options: { byteStrings?: boolean } = {},
  ) {}

  load(): unknown {
    this.stack = [];
    this.markedStacks = [];
    this.memo.clear();
    for (let opcode = this.unsigned(1); opcode !== 0x2e /* STOP */; opcode = this.unsigned(1)) {
      if (this.steer(opcode)) continue;
      // Building may switch to the stack below a mark, so it must come before the push.
      const value = this.build(opcode);
      this.stack.push(value);
    }
    return this.pop();
  }

  /** Carries out an opcode that yields no value, or returns false. */
  private steer(opcode: number): boolean {
    // prettier-ignore
    switch (opcode) {
      case 0x80: /* PROTO */ this.take(1); return true;
      case 0x95: /* FRAME */ this.take(8); return true;
      case 0x28: /* MARK */ this.markedStacks.push(this.stack); this.stack = []; return true;
      case 0x30: /* POP */ this.pop(); return true;
      case 0x31: /* POP_MARK */ this.popToMark(); return true;
      case 0x71: /* BINPUT */ this.memo.set(this.unsigned(1), this.stack.at(-1)); return true;
      case 0x72: /* LONG_BINPUT */ this.memo.set(this.unsigned(4), this.stack.at(-1)); return true;
      case 0x94: /* MEMOIZE */ this.memo.set(this.memo.size, this.stack.at(-1)); return true;
      default: return false;
    }
  }

  /** The value that an opcode leaves on the stack. */
  private build(opcode: number): unknown {
    // prettier-ignore
    switch (opcode) {
      case 0x4e: /* NONE */ return null;
      case 0x88: /* NEWTRUE */ return true;
      case 0x89: /* NEWFALSE */ return false;
      case 0x4b: /* BININT1 */ return this.unsigned(1);
      case 0x4d: /* BININT2 */ return this.unsigned(2);
      case 0x4a: /* BININT */ return this.unsigned(4) | 0;
      case 0x8a: /* LONG1 */ return signedInteger(this.sized(1));
      case 0x8b: /* LONG4 */ return signedInteger(this.sized(4));
      case 0x49: /* INT */ case 0x4c: /* LONG */ return parseInt(this.line(), 10);
      case 0x47: /* BINFLOAT */ return new DataView(this.take(8).slice().buffer).getFloat64(0);
      case 0x55: /* SHORT_BINSTRING */ return this.python2String(1);
      case 0x54: /* BINSTRING */ return this.python2String(4);
      case 0x8c: /* SHORT_BINUNICODE */ return utf8.decode(this.sized(1));
      case 0x58: /* BINUNICODE */ return utf8.decode(this.sized(4));
      case 0x8d: /* BINUNICODE8 */ return utf8.decode(this.sized(8));
      case 0x43: /* SHORT_BINBYTES */ return this.sized(1);
      case 0x42: /* BINBYTES */ return this.sized(4);
      case 0x8e: /* BINBYTES8 */ case 0x96: /* BYTEARRAY8 */ return this.sized(8);
      case 0x29: /* EMPTY_TUPLE */ case 0x5d: /* EMPTY_LIST */ case 0x8f: /* EMPTY_SET */ return [];
      case 0x74: /* TUPLE */ case 0x6c: /* LIST */ case 0x91: /* FROZENSET */ return this.popToMark();
      case 0x85: /* TUPLE1 */ return this.popMany(1);
      case 0x86: /* TUPLE2 */ return this.popMany(2);
      case 0x87: /* TUPLE3 */ return this.popMany(3);
      case 0x7d: /* EMPTY_DICT */ return new Map();
      case 0x64: /* DICT */ return setEntries(new Map(), this.popToMark());
      case 0x61: /* APPEND */ return this.onto(this.popMany(1), appendItems);
      case 0x65: /* APPENDS */ case 0x90: /* ADDITEMS */ return this.onto(this.popToMark(), appendItems);
      case 0x73: /* SETITEM */ return this.onto(this.popMany(2), setEntries);
      case 0x75: /* SETITEMS */ return this.onto(this.popToMark(), setEntries);
      case 0x32: /* DUP */ return this.stack.at(-1);
      case 0x68: /* BINGET */ return this.memo.get(this.unsigned(1));
      case 0x6a: /* LONG_BINGET */ return this.memo.get(this.unsigned(4));
      case 0x63: /* GLOBAL */ return new PythonName(`${this.line()}.${this.line()}`);
      case 0x93: /* STACK_GLOBAL */ return new PythonName(this.popMany(2).join('.'));
      case 0x52: /* REDUCE */ case 0x81: /* NEWOBJ */ return this.onto(this.pop(), recordCall);
      case 0x92: /* NEWOBJ_EX */ return this.onto(this.popMany(2)[0], recordCall);
      case 0x6f: /* OBJ */ { const [callee, ...args] = this.popToMark(); return recordCall(callee, args); }
      case 0x62: /* BUILD */ return this.onto(this.pop(), setState);
      case 0x51: /* BINPERSID */ return this.recordPersistentId();
      default: throw new Error(`unknown pickle opcode 0x${opcode.toString(16)} at byte ${this.position - 1}`);
    }
  }

  /** Combines an operand that was just popped with the value that lay below it. */
  private onto<T>(operand: T, combine: (target: unknown, operand: T) => unknown): unknown {
    return combine(this.pop(), operand);
  }

  private recordPersistentId(): PersistentId {
    const id = new PersistentId(this.pop());
    this.persistentIds.push(id);
    return id;
  }

  private pop(): unknown {
    return this.popMany(1)[0];
  }

  private popMany(count: number): unknown[] {
    if (this.stack.length < count) throw new Error(`a value is missing before byte ${this.position}`);
    return this.stack.splice(-count);
  }

  private popToMark(): unknown[] {
    const items = this.stack;
    const below = this.markedStacks.pop();
    if (!below) throw new Error(`a mark is missing before byte ${this.position}`);
    this.stack = below;
    return items;
  }

  private take(count: number): Uint8Array {
    if (this.position + count > this.bytes.length) throw new PickleEnded();
    return this.bytes.subarray(this.position, (this.position += count));
  }

  private unsigned(width: number): number {
    return this.take(width).reduceRight((value, byte) => value * 256 + byte, 0);
  }

  private sized(lengthWidth: number): Uint8Array {
    return this.take(this.unsigned(lengthWidth));
  }

  private python2String(lengthWidth: number): string | Uint8Array {
    const bytes = this.sized(lengthWidth);
    return this.options.byteStrings ? bytes : utf8.decode(bytes);
  }

  private line(): string {
    const end = this.bytes.indexOf(0x0a, this.position);
    if (end < 0) throw new PickleEnded();
    return utf8.decode(this.take(end + 1 - this.position)).trimEnd();
  }
}
