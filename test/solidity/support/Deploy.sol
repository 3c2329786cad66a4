// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {Create2} from "@openzeppelin/contracts/utils/Create2.sol";
import {MessageHashUtils} from "@openzeppelin/contracts/utils/cryptography/MessageHashUtils.sol";
import {ITermsOfService} from "../../../contracts/interfaces/ITermsOfService.sol";
import {VM} from "./Vm.sol";

/// @notice Deploys from artifacts, so that tests run the very bytecode that ships, and do not compile it again.
library Deploy {
    function own(string memory name, bytes memory args) internal returns (address) {
        return _create(VM.getCode(name), args);
    }

    function factory() internal returns (address) {
        return _create(_uniswap("v3-core", "UniswapV3Factory"), "");
    }

    function manager(address factory_, address wrappedEther) internal returns (address) {
        bytes memory code = _uniswap("v3-periphery", "NonfungiblePositionManager");
        return _create(code, abi.encode(factory_, wrappedEther, address(0)));
    }

    /// @notice Terms that the caller owns, with a first version.
    function terms() internal returns (ITermsOfService deployed) {
        deployed = ITermsOfService(own("TermsOfService", abi.encode(address(this))));
        deployed.updateTermsOfService(1, MessageHashUtils.toEthSignedMessageHash(bytes("Terms")), "Terms");
    }

    function _create(bytes memory code, bytes memory args) private returns (address) {
        return Create2.deploy(0, 0, bytes.concat(code, args));
    }

    function _uniswap(string memory package, string memory name) private view returns (bytes memory) {
        string memory folder = string.concat("node_modules/@uniswap/", package, "/artifacts/contracts/");
        return VM.parseJsonBytes(VM.readFile(string.concat(folder, name, ".sol/", name, ".json")), ".bytecode");
    }
}
