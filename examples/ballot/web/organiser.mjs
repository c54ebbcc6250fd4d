import { keyWallet } from "proofrail";

/** The keys that `proofrail dev` deploys with. They are public: never send them anything of value. */
const DEVELOPMENT_KEYS = {
  evm: "0x2a871d0798f97d79848a013d4936a73bf4cc922c825d33c1cf7073dff6d409c6",
  solana: "5zJV8HYVXzFkikdDLkepSnD8ZhRh7rQuT9N2RV9HVc4yaqhRt53Tb8r5hAPEtm5E67bP7y5ComTjnNekQXGi7Jjx",
};

/** The organiser's wallet on a chain of `proofrail dev`, and nothing on any other. */
export function localOrganiser(network) {
  const { name, family, rpcUrl } = network;
  return name === `${family}-local` && rpcUrl ? keyWallet(network, rpcUrl, DEVELOPMENT_KEYS[family]) : undefined;
}
