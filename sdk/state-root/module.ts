import type { Idl } from "@coral-xyz/anchor";
import type { Module } from "../modules/module.ts";
import abi from "./abi.json" with { type: "json" };
import { commit, commitSigned } from "./actions/commit.ts";
import { open } from "./actions/open.ts";
import { rotate } from "./actions/rotate.ts";
import { absentAccounts, errors } from "./errors.ts";
import idl from "./idl.json" with { type: "json" };
import { root, track } from "./reads.ts";

export const stateRoot = {
  needs: ["verifier"],
  families: ["evm", "solana"],
  revision: 2,
  abi,
  idl: idl as Idl,
  errors,
  absentAccounts,
  actions: { open, commit, "commit-signed": commitSigned, rotate },
  reads: { track, root },
} satisfies Module;
