import * as spl from "@solana/spl-token";
import { PublicKey } from "@solana/web3.js";
import { Interface } from "ethers";
import { deployContract } from "../../scripts/bench/deploy-contract.ts";
import { associatedAddress, TOKEN_2022_PROGRAM } from "../../sdk/tokens/spl.ts";
import { readArtifact } from "../../toolchain/contracts/artifact.ts";
import { newMint } from "../support/tokens.ts";

const ARTIFACT = readArtifact("test/contracts/BlockingToken");

/** A token of 6 decimals that can refuse to pay a holder. Each gets `amount`, and the first is its issuer. */
export async function blockingToken(on, holders, amount) {
  const [issuer] = holders;
  const address = await on.chain.match({
    evm: () =>
      deployContract(
        on.signer(issuer),
        ARTIFACT,
        holders.map((it) => it.address),
        amount,
      ),
    solana: async () => (await newMint(issuer, { decimals: 6, amount, holders })).address,
  });
  const setBlocked = (holder, isBlocked) =>
    on.sendRaw(issuer, {
      evm: () => [
        { to: address, data: new Interface(ARTIFACT.abi).encodeFunctionData("setBlocked", [holder, isBlocked]) },
      ],
      solana() {
        const account = associatedAddress({ address, program: TOKEN_2022_PROGRAM }, holder);
        const keys = [account, address, issuer.address].map((it) => new PublicKey(it));
        const instruction = isBlocked ? spl.createFreezeAccountInstruction : spl.createThawAccountInstruction;
        return [instruction(...keys, [], spl.TOKEN_2022_PROGRAM_ID)];
      },
    });
  return { address, setBlocked };
}
