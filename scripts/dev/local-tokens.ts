import type { Chain } from "../../sdk/chains/chain.ts";
import { keyWallet } from "../../sdk/chains/connect.ts";
import { evmSigner } from "../../sdk/chains/evm/wallet.ts";
import { sendAll } from "../../sdk/chains/send.ts";
import type { SolanaChain } from "../../sdk/chains/solana/chain.ts";
import { rentOf } from "../../sdk/chains/solana/prepare.ts";
import type { Token } from "../../sdk/deployment/manifest.ts";
import { mintTestToken } from "../../sdk/tokens/mint-test-token.ts";
import { createWithSeed, initializeMint, MINT_SIZE, TOKEN_PROGRAM, WRAPPED_SOL } from "../../sdk/tokens/spl.ts";
import { readArtifact } from "../../toolchain/contracts/artifact.ts";
import { deployContract } from "../deploy/evm.ts";
import { TEST_TOKEN } from "../deploy/tokens.ts";
import type { LocalNetwork } from "./local-network.ts";

/** What each printed account starts with, and what the faucet gives: 10,000 tUSD. */
export const TEST_TOKEN_GRANT: bigint = 10_000n * 10n ** 6n;

/** The test token, which the faucet mints, and the wrapped coin. Those that are on the chain already stay. */
export async function provideTokens(
  chain: Chain,
  { accounts, rpcUrl }: LocalNetwork,
): Promise<[test: Token, wrapped: Token]> {
  const { tokens, chainId } = chain.deployment;
  const [test, wrapped] = tokens;
  const faucet = keyWallet(chain.deployment, rpcUrl, accounts.faucet.secretKey);
  const grants = (token: string) =>
    accounts.users.map(({ address }) => mintTestToken(token, faucet.address, address, TEST_TOKEN_GRANT));

  return chain.match<Promise<[Token, Token]>>({
    async evm(evm) {
      if (test && wrapped && (await evm.rpc("eth_getCode", wrapped.address, "latest")) !== "0x") return [test, wrapped];
      const signer = evmSigner(accounts.deployer.secretKey, rpcUrl, chainId);
      const address = await deployContract(signer, readArtifact("contracts/tokens/TestToken"), faucet.address);
      for (const grant of grants(address)) await sendAll(chain, faucet, await chain.prepare(faucet.address, grant));
      const weth = await deployContract(signer, readArtifact("contracts/tokens/WrappedEther"));
      return [
        { ...TEST_TOKEN, address },
        { symbol: "WETH", decimals: 18, address: weth },
      ];
    },
    async solana(solana: SolanaChain) {
      const rent = await rentOf(solana, [MINT_SIZE]);
      const { address, create } = await createWithSeed(faucet.address, TEST_TOKEN.symbol, MINT_SIZE, rent);
      if (!(await solana.account(address))) {
        const minting = (await Promise.all(grants(address).map((grant) => grant.solana(solana)))).flat();
        const initialize = initializeMint({ address, program: TOKEN_PROGRAM }, TEST_TOKEN.decimals, faucet.address);
        const instructions = [create, initialize, ...minting.flatMap((step) => step.instructions)];
        const steps = { evm: async () => [], solana: async () => [{ summary: "Make the test token", instructions }] };
        await sendAll(chain, faucet, await chain.prepare(faucet.address, steps));
      }
      return [
        { ...TEST_TOKEN, address },
        { symbol: "WSOL", decimals: 9, address: WRAPPED_SOL },
      ];
    },
  });
}
