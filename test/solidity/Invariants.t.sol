// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {IERC721} from "@openzeppelin/contracts/token/ERC721/IERC721.sol";
import {IPositionOperator as Op} from "../../contracts/interfaces/IPositionOperator.sol";
import {Handler} from "./support/Handler.sol";
import {VM} from "./support/Vm.sol";

contract InvariantsTest {
    struct FuzzSelector {
        address addr;
        bytes4[] selectors;
    }

    Handler private _handler;

    function setUp() external {
        _handler = new Handler();
        _handler.install();
    }

    /// @dev The invariants would also hold if every call were refused. This shows that the handler gets each action
    /// through, and that its keeper does take value and does run into the cap.
    function testHandlerReachesEveryAction() external {
        for (uint256 seed = 0; seed < 48; ++seed) {
            if (seed % 4 == 0) _handler.open(seed);
            if (seed % 4 == 1) _handler.moveMarket(seed);
            _handler.actAsOwner(seed + 1000);
            _handler.actAsKeeper(seed + 2000);
        }
        bytes4[3] memory shared = [Op.compound.selector, Op.rebalance.selector, Op.close.selector];
        bytes4[4] memory owners = [Op.open.selector, Op.increase.selector, Op.decrease.selector, Op.collect.selector];
        for (uint256 i = 0; i < owners.length; ++i) VM.assertGt(_handler.successes(false, owners[i]), 0);
        for (uint256 i = 0; i < shared.length; ++i) {
            VM.assertGt(_handler.successes(false, shared[i]), 0);
            VM.assertGt(_handler.successes(true, shared[i]), 0);
        }
        VM.assertGt(_handler.refusals(Op.LossTooHigh.selector), 0);
        VM.assertGt(_handler.bestGain(), 0.001 ether);
    }

    function invariantOperatorKeepsNoTokenEtherNftOrAllowance() external view {
        address operator = address(_handler.operator());
        address manager = address(_handler.manager());
        IERC20[2] memory tokens = [_handler.token0(), _handler.token1()];
        for (uint256 i = 0; i < tokens.length; ++i) {
            VM.assertEq(tokens[i].balanceOf(operator), 0);
            VM.assertEq(tokens[i].allowance(operator, manager), 0);
        }
        VM.assertEq(operator.balance, 0);
        VM.assertEq(IERC721(manager).balanceOf(operator), 0);
    }

    function invariantNoKeeperTakesMoreThanTheCap() external view {
        VM.assertEq(_handler.worstExcess(), 0);
    }

    function targetContracts() external view returns (address[] memory targets) {
        targets = new address[](1);
        targets[0] = address(_handler);
    }

    function targetSelectors() external view returns (FuzzSelector[] memory targets) {
        bytes4[] memory selectors = new bytes4[](4);
        selectors[0] = Handler.moveMarket.selector;
        selectors[1] = Handler.open.selector;
        selectors[2] = Handler.actAsOwner.selector;
        selectors[3] = Handler.actAsKeeper.selector;
        targets = new FuzzSelector[](1);
        targets[0] = FuzzSelector(address(_handler), selectors);
    }
}
