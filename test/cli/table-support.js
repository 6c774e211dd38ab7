import { recordOf } from '../../src/cli/table/record.js';
import { decodeText } from '../../src/cli/table/source.js';
import { readTable } from '../../src/cli/table/table.js';

/** The record in a text file, given as a string or as bytes. */
export const read = (file, options = {}) =>
  recordOf(readTable(decodeText(Buffer.from(file)), options), options);
