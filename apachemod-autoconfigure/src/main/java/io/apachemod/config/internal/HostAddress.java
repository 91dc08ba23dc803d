package io.apachemod.config.internal;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import io.netty.util.NetUtil;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/**
 * An address in a VirtualHost line.
 *
 * @param ip none for any
 * @param port zero for any
 */
record HostAddress(@Nullable InetAddress ip, int port) {

	static final int NO_FIT = 4;

	private static final Pattern FORM = Pattern.compile("(\\[.*]|[^:]+)(?::(\\*|\\d{1,5}))?");

	static HostAddress parse(String text) {
		Matcher parts = FORM.matcher(text);
		Assert.isTrue(parts.matches(), () -> "'" + text + "' is no address. Write one such as *:80.");
		// A name is not looked up: it stood for the machine that httpd ran on
		return new HostAddress(NetUtil.createInetAddressFromIpAddressString(parts.group(1)),
				(parts.group(2) == null || parts.group(2).equals("*")) ? 0 : Integer.parseInt(parts.group(2)));
	}

	/**
	 * Rates the fit, best lowest. The application has another port than httpd had, so 80
	 * and 443 also stand for their schemes.
	 */
	int fit(@Nullable InetSocketAddress local, boolean https) {
		boolean samePort = local != null && local.getPort() == this.port;
		if (!samePort && this.port != 0 && this.port != (https ? 443 : 80)) {
			return NO_FIT;
		}
		if (this.ip != null) {
			return (local != null && this.ip.equals(local.getAddress())) ? 0 : NO_FIT;
		}
		return samePort ? 1 : (this.port != 0) ? 2 : 3;
	}

}
