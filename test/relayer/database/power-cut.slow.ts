import { expect } from "chai";
import { SERVER, scratchDir } from "../../support/cli.ts";
import { isPostgres } from "../../support/database.ts";
import { refused } from "../../support/refusal.ts";
import { openShop } from "../secret/shop.ts";
import { breakDisk, cutPower } from "./volatile-disk.ts";

// The disk finds a descriptor's file through /proc.
if (!isPostgres && process.platform === "linux")
  describe("the data folder of `serve`", () => {
    const command = SERVER.toSpliced(1, 0, "--import", import.meta.resolve("./volatile-disk.ts"));

    it("keeps through a power cut what it acknowledged, from its very first start, and stops if the disk fails", async () => {
      const [dataDir, disk] = [scratchDir(), scratchDir()];
      const shop = await openShop({ dataDir });
      const first = await shop.serve({ VOLATILE_DISK: disk }, { command });
      await shop.share(first);
      await first.signal("SIGKILL");
      cutPower(disk, dataDir);

      const second = await shop.serve({ VOLATILE_DISK: disk }, { command });
      expect(await shop.fetchPayee(second)).to.deep.equal(shop.payee);
      breakDisk(disk);
      await refused(shop.fetchPayee(second), "relayer_unavailable");
      expect((await second.ended).stderr).to.match(/the database has stopped; its disk may be full or failing/);
    });
  });
