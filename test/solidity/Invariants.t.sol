// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {IERC721} from "@openzeppelin/contracts/token/ERC721/IERC721.sol";
import {IPositionOperator as Op} from "../../contracts/interfaces/IPositionOperator.sol";
import {Handler} from "./support/Handler.sol";
import {VM} from "./support/Vm.sol";

contract InvariantsTest is Handler {
    struct FuzzSelector {
        address addr;
        bytes4[] selectors;
    }

    /// @dev The invariants would also hold if every call were refused. This shows that the handler gets each action
    /// through, and that its keeper does take value and does run into the cap.
    function testHandlerReachesEveryAction() external {
        for (uint256 seed = 0; seed < 64; ++seed) {
            if (seed % 4 == 0) this.open(seed);
            if (seed % 4 == 1) this.moveMarket(seed);
            this.actAsOwner(seed + 1000);
            this.actAsKeeper(seed + 2000);
        }
        bytes4[3] memory shared = [Op.compound.selector, Op.rebalance.selector, Op.close.selector];
        bytes4[4] memory owners = [Op.open.selector, Op.increase.selector, Op.decrease.selector, Op.collect.selector];
        for (uint256 i = 0; i < owners.length; ++i) VM.assertGt(successes[false][owners[i]], 0);
        for (uint256 i = 0; i < shared.length; ++i) {
            VM.assertGt(successes[false][shared[i]], 0);
            VM.assertGt(successes[true][shared[i]], 0);
        }
        VM.assertGt(refusals[Op.LossTooHigh.selector], 0);
        VM.assertGt(refusals[Op.MeanIsStale.selector], 0);
        VM.assertGt(bestGain, 0.001 ether);
    }

    function invariantOperatorKeepsNoTokenEtherNftOrAllowance() external view {
        address holder = address(operator);
        IERC20[2] memory tokens = [token0, token1];
        for (uint256 i = 0; i < tokens.length; ++i) {
            VM.assertEq(tokens[i].balanceOf(holder), 0);
            VM.assertEq(tokens[i].allowance(holder, address(manager)), 0);
        }
        VM.assertEq(holder.balance, 0);
        VM.assertEq(IERC721(address(manager)).balanceOf(holder), 0);
    }

    function invariantNoKeeperTakesMoreThanTheCap() external view {
        VM.assertEq(worstExcess, 0);
    }

    function targetContracts() external view returns (address[] memory targets) {
        targets = new address[](1);
        targets[0] = address(this);
    }

    function targetSelectors() external view returns (FuzzSelector[] memory targets) {
        bytes4[] memory selectors = new bytes4[](4);
        selectors[0] = Handler.moveMarket.selector;
        selectors[1] = Handler.open.selector;
        selectors[2] = Handler.actAsOwner.selector;
        selectors[3] = Handler.actAsKeeper.selector;
        targets = new FuzzSelector[](1);
        targets[0] = FuzzSelector(address(this), selectors);
    }
}
