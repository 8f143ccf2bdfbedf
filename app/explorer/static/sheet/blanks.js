// A new bond of each kind: issued today, with its market's usual clauses and round numbers.

import { addMonths, today } from "../text/dates.js";

const softCall = (start, days) => ({ start, price: 100, trigger: 1.3, trigger_days: days });

/** Each is given `after`, the date so many months from today. */
const TERMS = {
  US: (after) => ({
    face_value: 1000,
    maturity: after(60),
    conversion_price: 130,
    settlement_days: 1,
    calendar: "UnitedStates",
    coupon: { rate: 0.02, frequency: 2, day_count: "30/360" },
    conversion: { interest: "final_coupon", contingent: { trigger: 1.3, end: after(57) } },
    calls: [{ ...softCall(after(36), [20, 30]), notice_days: 45 }],
  }),
  European: (after) => ({
    face_value: 100_000,
    maturity: after(84),
    conversion_price: 130,
    settlement_days: 2,
    calendar: "TARGET",
    business_day_convention: "following",
    coupon: { rate: 0.015, frequency: 2, day_count: "ACT/ACT" },
    calls: [{ ...softCall(after(60), [20, 30]), notice_days: 30 }],
    puts: [{ date: after(60), price: 100 }],
    dividend_protection: { style: "ratio", threshold: 0 },
  }),
  Chinese: (after) => ({
    face_value: 100,
    maturity: after(72),
    conversion_price: 100,
    redemption: 110,
    redemption_includes_coupon: true,
    coupon: {
      rate: [0.002, 0.004, 0.006, 0.015, 0.018, 0.02],
      frequency: 1,
      day_count: "ACT/365F",
      equal_payments: true,
    },
    conversion: { start: after(6) },
    calls: [softCall(after(6), [15, 30])],
    puts: [{ start: after(48), price: 100, trigger: 0.7, trigger_days: [30, 30] }],
    resets: [{ start: after(0), end: after(72), trigger: 0.85 }],
    dividend_protection: { style: "ratio", threshold: 0 },
  }),
  mandatory: (after) => ({
    face_value: 50,
    maturity: after(36),
    conversion_ratio: 0.4,
    coupon: { rate: 0.06, frequency: 4, day_count: "30/360" },
    mandatory: { lower_strike: 100, upper_strike: 125 },
  }),
};

const MARKETS = {
  European: { rate: 0.025 },
  Chinese: { rate: 0.02, reset_intensity: 0.5 },
};

export const KINDS = Object.keys(TERMS);

export function blank(kind) {
  const date = today();
  const market = {
    valuation_date: date,
    spot: 100,
    volatility: 0.3,
    rate: 0.04,
    credit_spread: 0.02,
  };
  return {
    bond: { issue_date: date, ...TERMS[kind]((months) => addMonths(date, months)) },
    market: { ...market, ...MARKETS[kind] },
  };
}
