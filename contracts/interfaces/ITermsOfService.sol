// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

/// @notice A signature of the terms, carried by the transaction that needs it. A zero `hash` means none.
struct Acceptance {
    bytes32 hash;
    /// @dev May be empty for a wallet, such as a Safe, that has approved the message on chain.
    bytes signature;
}

/// @notice The ABI of the terms contracts that Trading Strategy deployed, which `TermsOfService` keeps.
/// @dev Every `hash` is the whole EIP-191 digest of an acceptance message.
interface ITermsOfService {
    event UpdateTermsOfService(uint16 version, bytes32 acceptanceMessageHash, string acceptanceMessage);
    /// @dev `metadata` is chosen by whoever sends the transaction. The signature does not cover it.
    event Signed(address signer, uint16 version, bytes32 hash, bytes metadata);

    /// @notice Publishes the next version. Everyone must then accept again.
    function updateTermsOfService(uint16 version, bytes32 hash, string calldata message) external;

    /// @notice Records `signer`'s signature of the latest version. Anyone may relay it.
    function signTermsOfServiceBehalf(
        address signer,
        bytes32 hash,
        bytes calldata signature,
        bytes calldata metadata
    ) external;

    /// @notice Records the caller's signature of the latest version.
    function signTermsOfServiceOwn(bytes32 hash, bytes calldata signature, bytes calldata metadata) external;

    /// @notice Whether the caller has accepted the latest version.
    function canProceed() external view returns (bool);

    /// @notice Whether `account` has accepted the latest version.
    function canAddressProceed(address account) external view returns (bool);

    function hasAcceptedHash(address account, bytes32 hash) external view returns (bool);

    function hasAcceptedVersion(address account, uint16 version) external view returns (bool);

    function getTextHash(uint16 version) external view returns (bytes32);

    function versions(uint16 version) external view returns (bytes32);

    function acceptances(address account, bytes32 hash) external view returns (bool);

    function latestAcceptanceMessageHash() external view returns (bytes32);

    function latestTermsOfServiceVersion() external view returns (uint16);
}
