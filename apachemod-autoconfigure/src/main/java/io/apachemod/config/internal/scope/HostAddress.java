package io.apachemod.config.internal.scope;

import java.net.InetAddress;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.support.internal.net.IpAddresses;

/**
 * An address in a VirtualHost or a Listen line.
 *
 * @param ip none for any
 * @param port zero for any
 */
public record HostAddress(@Nullable InetAddress ip, int port) {

	static final int NO_FIT = 4;

	private static final Pattern FORM = Pattern.compile("(\\[.*]|[^:]+)(?::(\\*|\\d{1,5}))?");

	public static HostAddress parse(String text) {
		Matcher parts = FORM.matcher(text);
		Assert.isTrue(parts.matches(), () -> "'" + text + "' is no address. Write one such as *:80.");
		boolean anyPort = parts.group(2) == null || parts.group(2).equals("*");
		int port = anyPort ? 0 : Integer.parseInt(parts.group(2));
		Assert.isTrue(anyPort || (port > 0 && port <= 65535), () -> "'" + text + "' has no port from 1 to 65535.");
		// Any other name is not looked up: it stood for the machine that httpd ran on
		InetAddress ip = parts.group(1).equalsIgnoreCase("localhost") ? InetAddress.getLoopbackAddress()
				: IpAddresses.parse(parts.group(1));
		return new HostAddress((ip != null && !ip.isAnyLocalAddress()) ? ip : null, port);
	}

	/** Tells whether an address is written with a name that is taken for any address. */
	public static boolean isName(String text) {
		return parse(text).ip == null && text.matches("(?i)[a-z].*");
	}

	/** Rates the fit to the address at which a request arrived, best lowest. */
	int fit(HostAddress arrival) {
		if ((this.port != 0 && this.port != arrival.port) || (this.ip != null && !this.ip.equals(arrival.ip))) {
			return NO_FIT;
		}
		return ((this.ip != null) ? 0 : 2) + ((this.port != 0) ? 0 : 1);
	}

}
