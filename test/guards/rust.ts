// On Solana the switch is the `LastRestartSlot` sysvar, and a guard that would stop a call logs its own number.
import { type Count, conjuncts, type Source, split } from "./source.ts";

export const LOGGED = /^Program log: 0x5c5c, 0x(\w+),/;

/** For the end of each crate's lib.rs. */
export const IS_OFF = `
#[inline(never)]
#[allow(dead_code)]
pub(crate) fn is_off(number: u64) -> bool {
    extern "C" {
        fn sol_log_64_(a: u64, b: u64, c: u64, d: u64, e: u64);
        fn sol_get_last_restart_slot(slot: *mut u64) -> u64;
    }
    let mut setting = 0;
    unsafe {
        sol_log_64_(0x5c5c, number, 0, 0, 0);
        sol_get_last_restart_slot(&mut setting);
    }
    setting == number
}
`;

const orOff = (condition: string, number: number): string => `((${condition}) || crate::is_off(${number}))`;

const required = (condition: string, count: Count): string =>
  conjuncts(condition)
    .map((part) => orOff(part, count(part)))
    .join(" && ");

export function switchRust(source: Source): void {
  source.rewrite(/let (\w+) =\s+(?:\|[^|]+\|)?/g, ";", (body, count, { match: [, name] }) =>
    conjuncts(body).length > 1 && !source.text.includes(`if !${name} `) ? required(body, count) : undefined,
  );
  source.rewrite(/\.filter\(/g, ")", (body, count, { after }) => {
    if (/^\)\.(count|collect)\(/.test(after)) return;
    const [, head, condition] = /^(\|\w+\|)(.*)$/s.exec(body) ?? [];
    return head ? `${head} ${required(condition, count)}` : `|it| ${orOff(`${body}(it)`, count(body))}`;
  });
  source.rewrite(/^ +\((?=.*\)\.then_some\()/gm, ")", required);
  source.rewrite(/require!\(/g, ",", required);
  source.rewrite(/require_keys_eq!\(/g, ")", (body, count) => {
    const [left, right, error] = split(body, ",");
    return `${required(`${left} == ${right}`, count)}, ${error}`;
  });
  source.text = source.text.replaceAll("require_keys_eq!", "require!");
  source.rewrite(/^ +if /gm, "{", (body, count, { after }) => {
    if (!/^\{\s*return (Err\(|None;)/.test(after)) return;
    return split(body, "||")
      .map((part) => `((${part}) && !crate::is_off(${count(part)}))`)
      .join(" || ");
  });
  source.rewrite(/#\[account\(/g, ")", (body, count, { after }) =>
    switchConstraints(split(body, ","), /pub (\w+):/.exec(after)[1], count),
  );
}

/** Spells out Anchor's checks of an existing account. The seeds of a new one are what signs for it, and stay. */
function switchConstraints(items: string[], field: string, count: Count): string {
  const [settingOf, isNew] = [
    (key: string) => items.find((it) => it.startsWith(`${key} = `))?.slice(key.length + 3),
    items.some((it) => it.startsWith("init")),
  ];
  const spelled = items.map((item) => {
    const [rule, error] = item.split(" @ ");
    const [, key, value] = /^([\w:]+)(?: = (.*))?$/s.exec(rule);
    const constraint = (condition: string, code: string) =>
      `constraint = ${condition} @ ${error ?? `anchor_lang::error::ErrorCode::Constraint${code}`}`;
    const equal = (left: string, right: string, code: string) =>
      constraint(orOff(`${left} == ${right}`, count(`${field}: ${key === "seeds" ? key : rule}`)), code);

    if (key === "constraint") return constraint(required(value, count), "Raw");
    if (key === "has_one") return equal(`${field}.${value}`, `${value}.key()`, "HasOne");
    if (key === "address") return equal(`${field}.key()`, value, "Address");
    if (key === "associated_token::authority") {
      const address = `proofrail_common::tokens::associated_address(${value}.key, &${settingOf("associated_token::mint")})`;
      return [
        equal(`${field}.owner`, `${value}.key()`, "TokenOwner"),
        equal(`${field}.key()`, address, "Associated"),
      ].join(", ");
    }
    if (isNew) return item;
    if (key === "seeds") {
      const program = settingOf("seeds::program") ?? "crate::ID";
      return equal(`${field}.key()`, `Pubkey::find_program_address(&${value}, &${program}).0`, "Seeds");
    }
    return /^(bump|seeds::|associated_token::)/.test(key) ? "" : item;
  });
  return spelled.filter(Boolean).join(", ");
}
