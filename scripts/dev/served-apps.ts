import { appModule } from "../../sdk/app/module.ts";
import type { Manifest } from "../../sdk/deployment/manifest.ts";

export interface ServedApp {
  name: string;
  /** Its URL. */
  page?: string;
  /** Each route is a method and a path. */
  networks: { name: string; address: string; routes: string[] }[];
}

/** @param pages By app. */
export function servedApps(url: string, manifests: Manifest[], pages: Record<string, string>): ServedApp[] {
  const names = new Set(manifests.flatMap(({ apps = {} }) => Object.keys(apps)));
  return [...names].map((name) => ({
    name,
    page: pages[name] && `${url}/apps/${name}/`,
    networks: manifests.flatMap(({ name: network, contracts, apps }) => {
      const [app, root] = [apps?.[name], `/v1/${network}`];
      if (!app) return [];
      const { actions, reads } = appModule(name, app);
      const routes = [
        ...Object.keys(actions).map((action) => `POST ${root}/tx/${name}/${action}`),
        ...Object.keys(app.sponsor ?? {}).map((action) => `POST ${root}/relay/${name}/${action}`),
        ...Object.values(reads).map(({ path }) => `GET ${root}/${name}/${path}`),
        ...Object.keys(app.trees ?? {}).map((tree) => `GET ${root}/${name}/trees/${tree}`),
        `GET ${root}/events?module=${name}`,
      ];
      return { name: network, address: contracts[name] as string, routes };
    }),
  }));
}
