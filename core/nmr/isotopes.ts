import { InputError } from '../errors.js';
import { parseSpecies } from '../molecule/elements.js';

/**
 * γ/2π in MHz/T of the spin-½ nuclei. The proton's is from CODATA 2022. The others are from the g factors in
 * the database of the package mendeleev 1.3, with the sign of ¹⁰⁹Ag as in the table of Spinach.
 */
const GYROMAGNETIC_RATIOS: Readonly<Record<string, number>> = {
  '1H': 42.577478461,
  '3H': 45.414838,
  '3He': -32.436043,
  '13C': 10.707746,
  '15N': -4.315255,
  '19F': 40.069243,
  '29Si': -8.461871,
  '31P': 17.241163,
  '57Fe': 1.381824,
  '77Se': 8.134221,
  '89Y': -2.093134,
  '103Rh': -1.345997,
  '107Ag': -1.730634,
  '109Ag': -1.989649,
  '111Cd': -9.05564,
  '113Cd': -9.471834,
  '115Sn': -13.985934,
  '117Sn': -15.237563,
  '119Sn': -15.94494,
  '123Te': -11.217409,
  '125Te': -13.522481,
  '129Xe': -11.860161,
  '169Tm': -3.521638,
  '171Yb': 7.505205,
  '183W': 1.789632,
  '187Os': 0.982095,
  '195Pt': 9.258401,
  '199Hg': 7.682049,
  '203Tl': 24.636222,
  '205Tl': 24.880144,
  '207Pb': 9.003807,
};

function isKnownNuclide(name: string): boolean {
  try {
    return parseSpecies(name).massNumber !== undefined;
  } catch {
    return false;
  }
}

/** The name, such as `13C`, of a spin-½ isotope that may be written `¹³C`, `C13` or `C-13`. */
export function isotopeName(written: string): string {
  const name = written
    .normalize('NFKC')
    .trim()
    .replace(/^([A-Za-z]+)-?(\d+)$/, '$2$1');
  if (Object.hasOwn(GYROMAGNETIC_RATIOS, name)) return name;
  const fault = isKnownNuclide(name)
    ? `The isotope "${written}" is not among those of spin ½`
    : `Unknown isotope "${written}"`;
  throw new InputError(`${fault}. There are ${Object.keys(GYROMAGNETIC_RATIOS).join(', ')}.`);
}

/** γB/2π in MHz, which is also the Hz of one ppm. It has the sign of γ. */
export const larmorFrequency = (name: string, field: number): number => GYROMAGNETIC_RATIOS[name] * field;
