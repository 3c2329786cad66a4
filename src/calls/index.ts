// `tickproof/calls`: for front ends. Nothing here may import Node or Hardhat.
export { UserError } from "../errors.ts";
export { priceAtSqrtPrice, pricesOfRange, rangeAtPrices, sqrtPriceAtPrice } from "../math/prices.ts";
export { networkWithChainId } from "../networks.ts";
export { NO_STOPS, operatorAbi, PAYOUT } from "../operator/abi.ts";
export { termsAbi } from "../terms/abi.ts";
export { type AddOptions, addLiquidityCall, createPoolCall, quoteAdd } from "./add.ts";
export { parseAddress } from "./address.ts";
export { deadlineIn, minimumsToAdd, minimumsToRemove } from "./limits.ts";
export { positionManagerAbi } from "./manager-abi.ts";
export { decodeMulticall, encodeMulticall, type Transaction } from "./multicall.ts";
export { type OperatorAction, operatorCall } from "./operator.ts";
export { positionPermitRequest, tokenPermitRequest } from "./permits.ts";
export { type Contracts, type Pool, readPool, sortTokens } from "./pool.ts";
export { type Position, readPosition, readTokenUri } from "./position.ts";
export { collectCall, type RemoveOptions, removeLiquidityCall } from "./remove.ts";
export { acceptTermsCall, hasAcceptedTerms, publishTermsCall, readTerms, type Terms } from "./terms.ts";
export { parseTermsMessage, type TermsFacts, termsMessage } from "./terms-message.ts";
