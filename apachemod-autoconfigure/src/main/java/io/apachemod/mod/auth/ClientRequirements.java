package io.apachemod.mod.auth;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BiFunction;
import java.util.function.Function;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.config.Directive;
import io.apachemod.expr.Escapes;
import io.apachemod.expr.IpRange;
import io.apachemod.expr.Variables;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.support.internal.net.IpAddresses;
import io.apachemod.support.internal.threads.FileWork;
import io.apachemod.support.internal.threads.SharedLookups;
import io.apachemod.support.internal.tls.TlsVariables;

/** The requirements on where a request comes from. */
final class ClientRequirements {

	private static final int MOST_REMEMBERED = 10_000;

	/** The JVM remembers names' addresses, but not addresses' names. */
	private static final Cache<InetAddress, String> hostNames = Caffeine.newBuilder()
		.maximumSize(MOST_REMEMBERED)
		.expireAfterWrite(Duration.ofSeconds(30))
		.build();

	private static final SharedLookups<InetAddress, String> LOOKUPS = new SharedLookups<>("apachemod-client-names");

	private ClientRequirements() {
	}

	static Requirement ip(Directive line) {
		List<IpRange> ranges = line.expect(1, "address[/mask]...").arguments().stream().map(IpRange::parse).toList();
		return ofClient((request, client) -> Requirement
			.grantedIf(ranges.stream().anyMatch((range) -> range.contains(IpAddresses.format(client)))));
	}

	static Requirement local(Directive line) {
		line.expect(0, 0, "with nothing after it");
		return ofClient((request, client) -> Requirement
			.grantedIf(client.isLoopbackAddress() || client.equals(addressOf(request.connection().localAddress()))));
	}

	static Requirement ssl(Directive line) {
		line.expect(0, 0, "with nothing after it");
		return (request) -> Requirement.grantedIf(request.scheme().equals("https"));
	}

	static Requirement certificate(Directive line) {
		line.expect(0, 0, "with nothing after it");
		return (request) -> Requirement
			.grantedIf(!TlsVariables.clientChain(request.connection().tlsSession()).isEmpty());
	}

	static Requirement host(Directive line) {
		Function<Request, List<String>> names = Requirement.names(line);
		return ofClient((request, client) -> withHostName(client, (name) -> {
			String host = name.toLowerCase(Locale.ROOT);
			return Requirement.grantedIf(!host.equalsIgnoreCase(client.getHostAddress()) && names.apply(request)
				.stream()
				.map(Escapes::lowerCase)
				.anyMatch((domain) -> host.equals(domain)
						|| host.endsWith(domain.startsWith(".") ? domain : "." + domain)));
		}));
	}

	/**
	 * The JDK gives a name only if that leads back to the address, and otherwise the
	 * address.
	 */
	private static Outcome withHostName(InetAddress client, Function<String, Outcome> next) {
		String known = hostNames.getIfPresent(client);
		return (known != null) ? Outcome.blocking(() -> next.apply(known))
				: Outcome.later(LOOKUPS.find(client, () -> hostName(client, InetAddress::getCanonicalHostName))
					.publishOn(FileWork.SCHEDULER)
					.map(next)
					.onErrorMap(RejectedExecutionException.class,
							(ex) -> new ResponseStatusException(HttpStatus.SERVICE_UNAVAILABLE,
									"Too many host names are being looked up", ex)));
	}

	/**
	 * Not by the cache's own loading, which locks other addresses out for as long as a
	 * name server takes.
	 */
	static String hostName(InetAddress client, Function<InetAddress, String> lookUp) {
		String name = hostNames.getIfPresent(client);
		if (name == null) {
			name = lookUp.apply(client);
			hostNames.put(client, name);
		}
		return name;
	}

	/** A proxy may have forwarded something that is no address. */
	private static Requirement ofClient(BiFunction<Request, InetAddress, Outcome> test) {
		return (request) -> {
			InetAddress client = addressOf(request.clientAddress());
			return (client != null) ? test.apply(request, client) : Requirement.UNKNOWN;
		};
	}

	private static @Nullable InetAddress addressOf(@Nullable InetSocketAddress socket) {
		return IpAddresses.parse(Variables.address(socket));
	}

}
