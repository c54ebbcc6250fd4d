import type { Module } from "../modules/module.ts";

/** What an ABI or an IDL gives a module. */
export interface AppParts extends Pick<Module, "actions" | "reads" | "callNames" | "readableIdl" | "leftOut"> {
  errors: [name: string, message: string][];
}
