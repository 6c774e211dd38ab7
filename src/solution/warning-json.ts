import { CHANGES, type Cure } from '../base/cures.js';
import {
  storedArray,
  storedChoice,
  storedNumber,
  storedObject,
  storedText,
} from '../base/stored.js';
import { WARNING_CODES, type Warning } from '../base/warnings.js';

const MAX_CURES = 32;

function readValue(value: unknown): Cure['value'] {
  const name = 'the value of a cure';
  if (typeof value === 'boolean') return value;
  return typeof value === 'string'
    ? storedText(name, value)
    : storedNumber(name, value, -Number.MAX_VALUE);
}

function readCure(data: unknown): Cure {
  const { text, option, change, value, note } = storedObject('a cure', data);
  return {
    text: storedText('the text of a cure', text),
    ...(option !== undefined && { option: storedText('the option of a cure', option) }),
    ...(change !== undefined && { change: storedChoice('the change of a cure', change, CHANGES) }),
    ...(value !== undefined && {
      value: readValue(value),
    }),
    ...(note !== undefined && { note: storedText('the note of a cure', note) }),
  };
}

export function readWarning(data: unknown): Warning {
  const { code, message, reason, cures } = storedObject('a warning', data);
  return {
    code: storedChoice('the code of a warning', code, WARNING_CODES),
    message: storedText('the message of a warning', message),
    ...(reason !== undefined && { reason: storedText('the reason of a warning', reason) }),
    ...(cures !== undefined && {
      cures: storedArray('the cures of a warning', cures, 0, MAX_CURES).map(readCure),
    }),
  };
}
