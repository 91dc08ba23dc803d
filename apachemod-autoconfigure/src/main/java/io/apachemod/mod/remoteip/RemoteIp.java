package io.apachemod.mod.remoteip;

import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.Config;
import io.apachemod.expr.Variables;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.support.internal.net.IpAddresses;
import io.apachemod.support.internal.request.ClientsOwn;
import io.apachemod.support.internal.request.TakenHeaders;

/** Follows the header from its end, for as long as each address is a known proxy's. */
final class RemoteIp {

	private static final Function<Config, Optional<KnownProxies>> PROXIES = KnownProxies::of;

	private RemoteIp() {
	}

	static Outcome apply(Request request) {
		InetSocketAddress peer = request.connection().remoteAddress();
		// What is left of the header after one pass is the client's own word
		if (!ClientsOwn.is(request) || peer == null) {
			return Outcome.DECLINED;
		}
		Config config = request.config();
		KnownProxies known = config.derive(PROXIES).orElse(null);
		String header = config.get(RemoteIpSettings.HEADER);
		List<String> taken = TakenHeaders.of(request).get(header);
		String rest = String.join(", ", (taken != null) ? taken : request.headersIn().getOrEmpty(header));
		InetSocketAddress client = peer;
		List<String> passed = new ArrayList<>();
		while (!rest.isEmpty()) {
			String proxy = Variables.address(client);
			boolean internal = known != null && known.isInternal(proxy);
			int comma = rest.lastIndexOf(',');
			InetAddress named = (known == null || internal || known.isTrusted(proxy))
					? address(rest.substring(comma + 1).strip()) : null;
			if (named == null || (!internal && isPrivate(named))) {
				break;
			}
			if (!internal) {
				passed.add(proxy);
			}
			client = new InetSocketAddress(named, 0);
			rest = rest.substring(0, Math.max(comma, 0));
		}
		// Also in place of what the web server has made of the header
		request.clientAddress(client);
		if (client.equals(peer)) {
			return Outcome.DECLINED;
		}
		request.headersIn().unset(header);
		if (!rest.isEmpty() && taken == null) {
			request.headersIn().set(header, rest);
		}
		if (!passed.isEmpty()) {
			request.notes().set("remoteip-proxy-ip-list", String.join(", ", passed));
			if (config.isSet(RemoteIpSettings.PROXIES_HEADER)) {
				request.headersIn().set(config.get(RemoteIpSettings.PROXIES_HEADER), String.join(", ", passed));
			}
		}
		return Outcome.DECLINED;
	}

	private static @Nullable InetAddress address(String text) {
		return text.startsWith("[") ? null : IpAddresses.parse(text);
	}

	/** Of IPv6, only 2000::/3 is public. */
	private static boolean isPrivate(InetAddress address) {
		return (address instanceof Inet6Address) ? (address.getAddress()[0] & 0xe0) != 0x20
				: address.isSiteLocalAddress() || address.isLoopbackAddress() || address.isLinkLocalAddress();
	}

}
