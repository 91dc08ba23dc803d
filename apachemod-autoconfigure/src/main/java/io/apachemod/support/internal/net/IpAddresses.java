package io.apachemod.support.internal.net;

import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.util.StringJoiner;

import org.jspecify.annotations.Nullable;

/** The text of IP addresses. The JDK would take a mistyped one for a name to look up. */
public final class IpAddresses {

	private static final int GROUPS = 8;

	private IpAddresses() {
	}

	/**
	 * Reads an address. One of IPv6 may stand in brackets and have a numeric zone.
	 * @return {@code null} if the text is none
	 */
	public static @Nullable InetAddress parse(String text) {
		try {
			if (text.indexOf(':') < 0) {
				byte[] bytes = new byte[4];
				return readIpv4(text, bytes, 0) ? InetAddress.getByAddress(bytes) : null;
			}
			String bare = (text.startsWith("[") && text.endsWith("]")) ? text.substring(1, text.length() - 1) : text;
			int percent = bare.indexOf('%');
			byte[] bytes = ipv6((percent < 0) ? bare : bare.substring(0, percent));
			if (bytes == null || percent < 0) {
				return (bytes != null) ? InetAddress.getByAddress(bytes) : null;
			}
			int zone = number(bare.substring(percent + 1), 10, 9);
			return (zone >= 0) ? Inet6Address.getByAddress(null, bytes, zone) : null;
		}
		catch (UnknownHostException ex) {
			throw new IllegalStateException("Thrown only for a wrong number of bytes", ex);
		}
	}

	private static boolean readIpv4(String text, byte[] bytes, int offset) {
		int start = 0;
		for (int i = 0; i < 4; i++) {
			int end = (i < 3) ? text.indexOf('.', start) : text.length();
			int octet = (end >= 0) ? number(text.substring(start, end), 10, 3) : -1;
			if (octet < 0 || octet > 255) {
				return false;
			}
			bytes[offset + i] = (byte) octet;
			start = end + 1;
		}
		return true;
	}

	private static byte @Nullable [] ipv6(String text) {
		byte[] bytes = new byte[2 * GROUPS];
		int gap = text.indexOf("::");
		if (gap < 0) {
			return (readGroups(text, bytes, true) == bytes.length) ? bytes : null;
		}
		byte[] tail = new byte[bytes.length];
		int before = readGroups(text.substring(0, gap), bytes, false);
		int after = readGroups(text.substring(gap + 2), tail, true);
		if (before < 0 || after < 0 || before + after >= bytes.length) {
			return null;
		}
		System.arraycopy(tail, 0, bytes, bytes.length - after, after);
		return bytes;
	}

	/** Returns how many bytes the groups make, or -1 if one is wrong. */
	private static int readGroups(String text, byte[] bytes, boolean mayEndInIpv4) {
		String[] groups = text.isEmpty() ? new String[0] : text.split(":", GROUPS);
		for (int i = 0; i < groups.length; i++) {
			int group = number(groups[i], 16, 4);
			if (group < 0) {
				boolean fits = mayEndInIpv4 && i == groups.length - 1 && i < GROUPS - 1;
				return (fits && readIpv4(groups[i], bytes, 2 * i)) ? 2 * i + 4 : -1;
			}
			bytes[2 * i] = (byte) (group >> 8);
			bytes[2 * i + 1] = (byte) group;
		}
		return 2 * groups.length;
	}

	/** Returns -1 for anything but ASCII digits. */
	private static int number(String text, int radix, int mostDigits) {
		int value = (text.isEmpty() || text.length() > mostDigits) ? -1 : 0;
		for (int i = 0; i < text.length() && value >= 0; i++) {
			int digit = (text.charAt(i) < 128) ? Character.digit(text.charAt(i), radix) : -1;
			value = (digit >= 0) ? value * radix + digit : -1;
		}
		return value;
	}

	/** Writes an address in its shortest form (RFC 5952), with no zone. */
	public static String format(InetAddress address) {
		if (!(address instanceof Inet6Address)) {
			return address.getHostAddress();
		}
		CharBuffer groups = ByteBuffer.wrap(address.getAddress()).asCharBuffer();
		int gapEnd = 0;
		int gapLength = 0;
		int zeros = 0;
		for (int i = 0; i < GROUPS; i++) {
			zeros = (groups.get(i) == 0) ? zeros + 1 : 0;
			if (zeros > Math.max(1, gapLength)) {
				gapLength = zeros;
				gapEnd = i + 1;
			}
		}
		return (gapLength == 0) ? join(groups, 0, GROUPS)
				: join(groups, 0, gapEnd - gapLength) + "::" + join(groups, gapEnd, GROUPS);
	}

	private static String join(CharBuffer groups, int from, int to) {
		StringJoiner text = new StringJoiner(":");
		for (int i = from; i < to; i++) {
			text.add(Integer.toHexString(groups.get(i)));
		}
		return text.toString();
	}

}
