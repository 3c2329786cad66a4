// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

import {Ownable, Ownable2Step} from "@openzeppelin/contracts/access/Ownable2Step.sol";
import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";
import {MessageHashUtils} from "@openzeppelin/contracts/utils/cryptography/MessageHashUtils.sol";
import {SignatureChecker} from "@openzeppelin/contracts/utils/cryptography/SignatureChecker.sol";
import {ITermsOfService} from "./interfaces/ITermsOfService.sol";

/// @notice Versioned terms of service, and who has accepted them.
/// @dev A signature is bound to a chain and a contract only by the message's text, so the message must name both.
contract TermsOfService is ITermsOfService, Ownable2Step {
    uint16 public latestTermsOfServiceVersion;
    bytes32 public latestAcceptanceMessageHash;
    mapping(uint16 version => bytes32 hash) public versions;
    mapping(bytes32 hash => uint16 version) public versionOf;
    mapping(uint16 version => string message) public acceptanceMessages;
    mapping(address account => mapping(bytes32 hash => bool)) public acceptances;

    error VersionOutOfSequence(uint16 version, uint16 latestVersion);
    error EmptyMessage();
    error HashMismatch(bytes32 hash, bytes32 messageHash);
    error AlreadyPublished(bytes32 hash, uint16 version);
    error NoTermsPublished();
    error NotLatestTerms(bytes32 hash, bytes32 latestHash);
    error InvalidSignature(address signer);
    error OwnershipCannotBeRenounced();

    constructor(address initialOwner) Ownable(initialOwner) {}

    function updateTermsOfService(uint16 version, bytes32 hash, string calldata message) external onlyOwner {
        uint16 latestVersion = latestTermsOfServiceVersion;
        if (version != latestVersion + 1) revert VersionOutOfSequence(version, latestVersion);
        if (bytes(message).length == 0) revert EmptyMessage();
        bytes32 messageHash = MessageHashUtils.toEthSignedMessageHash(bytes(message));
        if (hash != messageHash) revert HashMismatch(hash, messageHash);
        if (versionOf[hash] != 0) revert AlreadyPublished(hash, versionOf[hash]);

        latestTermsOfServiceVersion = version;
        latestAcceptanceMessageHash = hash;
        versions[version] = hash;
        versionOf[hash] = version;
        acceptanceMessages[version] = message;
        emit UpdateTermsOfService(version, hash, message);
    }

    function signTermsOfServiceBehalf(
        address signer,
        bytes32 hash,
        bytes calldata signature,
        bytes calldata metadata
    ) external {
        _sign(signer, hash, signature, metadata);
    }

    function signTermsOfServiceOwn(bytes32 hash, bytes calldata signature, bytes calldata metadata) external {
        _sign(msg.sender, hash, signature, metadata);
    }

    /// @notice Accepts the latest version for the caller with no signature, as a contract without EIP-1271 must.
    function accept(bytes32 hash) external {
        if (_isPending(msg.sender, hash)) _record(msg.sender, hash, "");
    }

    function canProceed() external view returns (bool) {
        return acceptances[msg.sender][latestAcceptanceMessageHash];
    }

    function canAddressProceed(address account) external view returns (bool) {
        return acceptances[account][latestAcceptanceMessageHash];
    }

    function hasAcceptedHash(address account, bytes32 hash) external view returns (bool) {
        return acceptances[account][hash];
    }

    function hasAcceptedVersion(address account, uint16 version) external view returns (bool) {
        return acceptances[account][versions[version]];
    }

    function getTextHash(uint16 version) external view returns (bytes32) {
        return versions[version];
    }

    /// @notice Always reverts: terms without an owner could never be corrected.
    function renounceOwnership() public pure override {
        revert OwnershipCannotBeRenounced();
    }

    function _sign(address signer, bytes32 hash, bytes calldata signature, bytes calldata metadata) private {
        // Signing again does nothing, so relaying a signature first cannot break the transaction that carries it.
        if (!_isPending(signer, hash)) return;
        if (!_isSignedBy(signer, hash, signature)) revert InvalidSignature(signer);
        _record(signer, hash, metadata);
    }

    function _record(address account, bytes32 hash, bytes memory metadata) private {
        acceptances[account][hash] = true;
        emit Signed(account, latestTermsOfServiceVersion, hash, metadata);
    }

    /// @dev Whether `account` has yet to accept `hash`. Reverts unless that is the latest version.
    function _isPending(address account, bytes32 hash) private view returns (bool) {
        bytes32 latestHash = latestAcceptanceMessageHash;
        if (latestHash == 0) revert NoTermsPublished();
        if (hash != latestHash) revert NotLatestTerms(hash, latestHash);
        return !acceptances[account][hash];
    }

    /// @dev Tries the key first even if `signer` has code, because an EIP-7702 account has both.
    function _isSignedBy(address signer, bytes32 hash, bytes memory signature) private view returns (bool) {
        (address recovered, ECDSA.RecoverError failure, ) = ECDSA.tryRecover(hash, signature);
        if (failure == ECDSA.RecoverError.NoError && recovered == signer) return true;
        return SignatureChecker.isValidERC1271SignatureNow(signer, hash, signature);
    }
}
