package io.apachemod.expr;

import java.math.BigInteger;
import java.net.InetAddress;

import org.jspecify.annotations.Nullable;

import org.springframework.util.StringUtils;

import io.apachemod.support.internal.net.IpAddresses;

/**
 * A range of IP addresses: one address, a partial one ({@code 10.1}), or a network with a
 * mask or a prefix length. No name is ever looked up.
 */
public final class IpRange {

	private final BigInteger network;

	private final BigInteger mask;

	private final int bytes;

	private IpRange(byte[] address, BigInteger mask) {
		this.network = new BigInteger(1, address).and(mask);
		this.mask = mask;
		this.bytes = address.length;
	}

	/**
	 * Reads a range.
	 * @throws IllegalArgumentException if it is none
	 */
	public static IpRange parse(String text) {
		String[] parts = text.split("/", 2);
		boolean partial = parts.length == 1 && text.matches("\\d+(\\.\\d+){0,2}\\.?");
		int octets = StringUtils.tokenizeToStringArray(text, ".").length;
		byte[] address = bytesOf(
				partial ? StringUtils.trimTrailingCharacter(text, '.') + ".0".repeat(4 - octets) : parts[0]);
		if (address != null) {
			int size = address.length * 8;
			int bits = (parts.length == 1) ? (partial ? octets * 8 : size)
					: parts[1].matches("\\d{1,3}") ? Integer.parseInt(parts[1]) : -1;
			if (bits >= 0 && bits <= size) {
				return new IpRange(address,
						BigInteger.ONE.shiftLeft(size).subtract(BigInteger.ONE.shiftLeft(size - bits)));
			}
			byte[] mask = bytesOf(parts[1]);
			if (mask != null && mask.length == address.length) {
				return new IpRange(address, new BigInteger(1, mask));
			}
		}
		throw new IllegalArgumentException(
				"'" + text + "' is no range of IP addresses. Write one such as 10.1, 10.1.0.0/16 or 2001:db8::/32.");
	}

	/** Tells whether a text is an address in this range. */
	public boolean contains(String address) {
		byte[] candidate = bytesOf(address);
		return candidate != null && candidate.length == this.bytes
				&& new BigInteger(1, candidate).and(this.mask).equals(this.network);
	}

	private static byte @Nullable [] bytesOf(String text) {
		// By way of InetAddress, which makes an IPv4 address of one that is mapped into
		// IPv6
		InetAddress address = IpAddresses.parse(text);
		return (address != null) ? address.getAddress() : null;
	}

}
