// The other end of `startNode`: Hardhat's own JSON-RPC server, which ends with the process that started it.
import { createHardhatRuntimeEnvironment } from "hardhat/hre";

const settings = JSON.parse(process.argv[2]);
const hre = await createHardhatRuntimeEnvironment({ networks: { served: { type: "edr-simulated", ...settings } } });
const server = await hre.network.createServer("served", "127.0.0.1", 0);
process.on("disconnect", () => process.exit());
process.send((await server.listen()).port);
