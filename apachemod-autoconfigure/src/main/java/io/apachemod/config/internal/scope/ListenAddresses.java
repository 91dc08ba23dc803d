package io.apachemod.config.internal.scope;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.cloud.CloudPlatform;
import org.springframework.core.env.Environment;

import io.apachemod.config.InvalidConfigurationException;

/**
 * Tells which of a file's addresses a request has arrived at. The application seldom has
 * the port that httpd had, and it has only one, so that port stands for one of the file's
 * for each scheme. The virtual hosts of the others do not answer.
 */
final class ListenAddresses {

	private final HostDraft main;

	private final Set<Integer> listened = new TreeSet<>();

	private final Set<Integer> ofHosts = new TreeSet<>();

	private final Set<Integer> plain = new TreeSet<>();

	private final Set<Integer> secure = new TreeSet<>();

	/** The addresses of virtual hosts that this machine does not have. */
	private final Set<InetAddress> foreign;

	ListenAddresses(HostDraft main) {
		this.main = main;
		main.addresses.forEach((address) -> this.listened.add(address.port()));
		addresses().map(HostAddress::port).filter((port) -> port != 0).forEach(this.ofHosts::add);
		Stream
			.concat(this.listened.stream(),
					this.ofHosts.stream().filter((port) -> this.listened.isEmpty() || port == 80 || port == 443))
			.forEach((port) -> ((port == 443 || main.securePorts.contains(port)
					|| main.virtualHosts.stream().anyMatch((host) -> host.securePorts.contains(port))) ? this.secure
							: this.plain)
				.add(port));
		this.foreign = addresses().map(HostAddress::ip)
			.filter(Objects::nonNull)
			.distinct()
			.filter(ListenAddresses::isForeign)
			.collect(Collectors.toSet());
	}

	private Stream<HostAddress> addresses() {
		return this.main.virtualHosts.stream().flatMap((host) -> host.addresses.stream());
	}

	private static boolean isForeign(InetAddress ip) {
		try {
			return !ip.isLoopbackAddress() && NetworkInterface.getByInetAddress(ip) == null;
		}
		catch (SocketException ex) {
			return true;
		}
	}

	HostAddress arrival(@Nullable InetSocketAddress local, boolean https) {
		int port = port((local != null) ? local.getPort() : 0, https);
		List<InetAddress> former = formerAddresses(port);
		return new HostAddress((former.size() == 1) ? former.get(0) : (local != null) ? local.getAddress() : null,
				port);
	}

	/** Returns zero if the port stands for none. */
	private int port(int local, boolean https) {
		List<Integer> ports = candidates(https);
		int port = (ports.stream().map(this::answering).distinct().count() == 1) ? ports.get(0) : 0;
		// With no Listen line of their own, 80 and 443 name nothing but a scheme
		boolean namesScheme = this.ofHosts.contains(port) && !this.listened.contains(port);
		return (this.ofHosts.contains(local) || (this.listened.contains(local) && !namesScheme)) ? local : port;
	}

	/**
	 * Returns the virtual hosts that answer on a port, at each address that a request may
	 * arrive at. Ports for which this is equal can stand for each other.
	 */
	private List<List<HostDraft>> answering(int port) {
		List<InetAddress> former = formerAddresses(port);
		return Stream
			.concat(Stream.of(new HostAddress(null, port)),
					addresses().map((address) -> new HostAddress(address.ip(), port)))
			.distinct()
			.map((arrival) -> (former.size() == 1) ? new HostAddress(former.get(0), port) : arrival)
			.map(this::fittingBest)
			.toList();
	}

	private List<HostDraft> fittingBest(HostAddress arrival) {
		int best = addresses().mapToInt((address) -> address.fit(arrival)).min().orElse(HostAddress.NO_FIT);
		return this.main.virtualHosts.stream()
			.filter((host) -> best != HostAddress.NO_FIT
					&& host.addresses.stream().anyMatch((address) -> address.fit(arrival) == best))
			.toList();
	}

	private List<Integer> candidates(boolean https) {
		// With no port for its scheme, a request goes to the hosts for any port, or else
		// to those of the other scheme
		if ((https ? this.secure : this.plain).isEmpty() && addresses().anyMatch((address) -> address.port() == 0)) {
			return List.of(https ? 443 : 80);
		}
		boolean tls = https ? !this.secure.isEmpty() : this.plain.isEmpty();
		Set<Integer> ports = tls ? this.secure : this.plain;
		int standard = tls ? 443 : 80;
		return ports.contains(standard) ? List.of(standard) : List.copyOf(ports);
	}

	/**
	 * Where no virtual host of a port is for this machine, their addresses are those of
	 * the machine that httpd ran on.
	 */
	private List<InetAddress> formerAddresses(int port) {
		List<HostAddress> onPort = addresses().filter((address) -> address.port() == 0 || address.port() == port)
			.toList();
		boolean listensHere = this.main.addresses.stream()
			.anyMatch((address) -> address.port() == port && address.ip() != null
					&& onPort.stream().noneMatch((own) -> Objects.equals(own.ip(), address.ip())));
		return (!listensHere && onPort.stream().allMatch((address) -> this.foreign.contains(address.ip())))
				? onPort.stream().map(HostAddress::ip).filter(Objects::nonNull).distinct().toList() : List.of();
	}

	/**
	 * Refuses a file that leaves open which of its virtual hosts are the application's,
	 * and names those that are not.
	 */
	void check(Environment environment, UnusedParts skipped) {
		if (addresses().findAny().isEmpty()) {
			return;
		}
		int local = environment.getProperty("local.server.port", Integer.class,
				environment.getProperty("server.port", Integer.class, 8080));
		boolean tls = environment.getProperty("server.ssl.enabled", Boolean.class,
				Stream.of("bundle", "key-store", "certificate")
					.anyMatch((key) -> environment.containsProperty("server.ssl." + key)));
		int own = port(local, tls);
		// A load balancer in front can name the other scheme
		int other = port(local, !tls);
		for (HostDraft host : this.main.virtualHosts) {
			if (own == 0 && host.addresses.stream().anyMatch((address) -> address.port() != 0)) {
				throw host.invalid("The file is for the ports " + candidates(tls)
						+ ", and the application has only one. Set server.port to the one that it takes over, or write that one as "
						+ (tls ? 443 : 80) + ".");
			}
			if (isOn(host, own)) {
				checkAddress(host, own, skipped);
			}
			else if (isOn(host, other)) {
				checkAddress(host, other, skipped);
				checkScheme(host, own, tls, environment, skipped);
			}
			else {
				skip(host, "it is for another port than " + own + ", which server.port stands for", skipped);
			}
		}
		this.main.virtualHosts.forEach(this::checkProperties);
	}

	/**
	 * Rules in the properties are meant for this application, so they must not be lost.
	 */
	private void checkProperties(HostDraft host) {
		if (host.extendedAt != null && this.main.virtualHosts.stream()
			.noneMatch((other) -> other.unreachable == null && Objects.equals(other.name, host.name))) {
			throw new InvalidConfigurationException(host.extendedAt,
					"It adds to " + host.section.place + ", which never answers: " + host.unreachable
							+ ". Change that section's address, or remove one of the two.",
					null);
		}
	}

	private static boolean isOn(HostDraft host, int port) {
		return host.addresses.isEmpty()
				|| host.addresses.stream().anyMatch((address) -> address.port() == 0 || address.port() == port);
	}

	private void checkAddress(HostDraft host, int port, UnusedParts skipped) {
		if (host.addresses.isEmpty()
				|| !host.addresses.stream().allMatch((address) -> this.foreign.contains(address.ip()))) {
			return;
		}
		List<InetAddress> former = formerAddresses(port);
		if (former.isEmpty()) {
			skip(host, "this machine does not have its address", skipped);
		}
		// With rules on both sides, a wrong guess would open what one of them closes
		else if (former.size() > 1 || (host.hasAccessRules() && this.main.hasAccessRules())) {
			throw host.invalid("This machine does not have its address. Write it as *:" + ((port != 0) ? port : 80)
					+ " if the application is to answer for it, and otherwise remove the section.");
		}
	}

	private void checkScheme(HostDraft host, int own, boolean tls, Environment environment, UnusedParts skipped) {
		CloudPlatform cloud = CloudPlatform.getActive(environment);
		String forwarding = environment.getProperty("server.forward-headers-strategy",
				(cloud != null && cloud.isUsingForwardHeaders()) ? "native" : "none");
		if (tls || !forwarding.equalsIgnoreCase("none")) {
			return;
		}
		if (host.hasAccessRules() && !this.main.hasAccessRules() && this.main.virtualHosts.stream()
			.noneMatch((other) -> !other.addresses.isEmpty() && isOn(other, own))) {
			throw host.invalid("Its access rules hold only for https, and the application would answer http with none. "
					+ "Set server.ssl, or server.forward-headers-strategy behind a load balancer, or add *:" + own
					+ " to its addresses.");
		}
		skipped.add(host.section.place + " (until server.ssl or server.forward-headers-strategy lets https arrive)");
	}

	private static void skip(HostDraft host, String reason, UnusedParts skipped) {
		host.unreachable = reason;
		skipped.add(host.section.place + " (" + reason + ")");
	}

}
