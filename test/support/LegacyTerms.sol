// SPDX-License-Identifier: GPL-2.0-or-later
pragma solidity ^0.8.28;

/// @notice Has the ABI of the contracts that Trading Strategy deployed, and their ways: it stores no message, checks
/// no hash, and reverts on a second signature.
contract LegacyTerms {
    address public owner = msg.sender;
    uint16 public latestTermsOfServiceVersion;
    bytes32 public latestAcceptanceMessageHash;
    mapping(uint16 version => bytes32 hash) public versions;
    mapping(address account => mapping(bytes32 hash => bool)) public acceptances;

    event UpdateTermsOfService(uint16 version, bytes32 acceptanceMessageHash, string acceptanceMessage);
    event Signed(address signer, uint16 version, bytes32 hash, bytes metadata);

    error Refused();

    function updateTermsOfService(uint16 version, bytes32 hash, string calldata message) external {
        if (msg.sender != owner || version != latestTermsOfServiceVersion + 1) revert Refused();
        (latestTermsOfServiceVersion, latestAcceptanceMessageHash, versions[version]) = (version, hash, hash);
        emit UpdateTermsOfService(version, hash, message);
    }

    function signTermsOfServiceOwn(bytes32 hash, bytes calldata signature, bytes calldata metadata) external {
        signTermsOfServiceBehalf(msg.sender, hash, signature, metadata);
    }

    function canProceed() external view returns (bool) {
        return canAddressProceed(msg.sender);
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

    function signTermsOfServiceBehalf(
        address signer,
        bytes32 hash,
        bytes calldata signature,
        bytes calldata metadata
    ) public {
        if (hash != latestAcceptanceMessageHash || acceptances[signer][hash]) revert Refused();
        if (ecrecover(hash, uint8(signature[64]), bytes32(signature[:32]), bytes32(signature[32:64])) != signer) {
            revert Refused();
        }
        acceptances[signer][hash] = true;
        emit Signed(signer, latestTermsOfServiceVersion, hash, metadata);
    }

    function canAddressProceed(address account) public view returns (bool) {
        if (latestAcceptanceMessageHash == 0) revert Refused();
        return acceptances[account][latestAcceptanceMessageHash];
    }
}
