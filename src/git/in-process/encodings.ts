// Two encodings from gitformat-pack(5): numbers of variable length, and deltas.
import { NeedsGit } from '../disk/needs-git.js';

/** A larger object is left to git. */
export const LARGEST_OBJECT = 2 ** 24;

/** In a byte of a number, this bit says that another byte follows. The other seven are digits. */
const CONTINUES = 0x80;
const DIGITS = 0x7f;

interface Varint {
  value: number;
  /** The position after the number. */
  end: number;
}

/** Reads a number in git's "offset encoding", which the offsets of deltas and version 4 of the index use. */
export function readVarint(bytes: Buffer, start: number): Varint {
  let at = start;
  let byte = bytes.readUInt8(at++);
  let value = byte & DIGITS;
  while (byte & CONTINUES) {
    byte = bytes.readUInt8(at++);
    value = (value + 1) * 128 + (byte & DIGITS);
  }
  return { value, end: at };
}

/** An instruction with this bit copies a part of the base. Any other is the number of new bytes that follow it. */
const COPY = 0x80;
/** A copy with a length of 0 stands for this length. */
const DEFAULT_COPY_BYTES = 0x10000;

/** A delta has the size of its base, the size of the result, and then instructions that build the result. */
export function applyDelta(base: Buffer, delta: Buffer): Buffer {
  let at = 0;

  /** A size has its lowest digits first. */
  function readSize(): number {
    let size = 0;
    let byte = CONTINUES;
    for (let scale = 1; byte & CONTINUES; scale *= 128) {
      byte = delta.readUInt8(at++);
      size += (byte & DIGITS) * scale;
    }
    return size;
  }

  /** The operand of a copy leaves out its zero bytes. Each bit of `present` says whether one byte is there. */
  function readOperand(present: number): number {
    let value = 0;
    for (let bit = 0; present >> bit; bit++) {
      if ((present >> bit) & 1) value += delta.readUInt8(at++) * 256 ** bit;
    }
    return value;
  }

  const baseSize = readSize();
  const resultSize = readSize();
  if (baseSize !== base.length || resultSize > LARGEST_OBJECT)
    throw new NeedsGit('a delta does not fit its base');

  const result = Buffer.allocUnsafe(resultSize);
  let filled = 0;
  while (at < delta.length) {
    const instruction = delta.readUInt8(at++);
    if (instruction & COPY) {
      const from = readOperand(instruction & 0b1111);
      const length = readOperand((instruction >> 4) & 0b111) || DEFAULT_COPY_BYTES;
      filled += base.copy(result, filled, from, from + length);
    } else {
      filled += delta.copy(result, filled, at, at + instruction);
      at += instruction;
    }
  }
  if (filled !== resultSize) throw new NeedsGit('a delta is damaged');
  return result;
}
