import { z } from "zod";
import { parseAddress } from "../calls/address.ts";
import { parsedBy } from "../validate.ts";

/** An address in a flag or a file, checked against its EIP-55 checksum. */
export const addressSchema = z.string().transform(parsedBy(parseAddress));
