package io.apachemod.mod.remoteip;

import java.io.IOException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.config.Directive;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.expr.IpRange;
import io.apachemod.support.internal.net.IpAddresses;

/** The settings of this module. */
final class RemoteIpSettings {

	static final Setting<String> HEADER = ofServer(Setting.of("remote-ip.header", "", RemoteIpSettings::headerName),
			"RemoteIPHeader",
			"The header in which proxies name the client. With no proxy listed, every peer is believed.");

	static final Setting<String> PROXIES_HEADER = ofServer(
			Setting.of("remote-ip.proxies-header", "", RemoteIpSettings::headerName), "RemoteIPProxiesHeader",
			"The header that is given the trusted proxies which the request has passed.");

	static final Setting<List<List<IpRange>>> TRUSTED = ofProxies(
			Setting.wordRules("remote-ip.trusted-proxy", RemoteIpSettings::ranges), "RemoteIPTrustedProxy",
			"Addresses, ranges or names of proxies that may name a client with a public address.");

	static final Setting<List<List<IpRange>>> TRUSTED_LIST = ofProxies(
			Setting.rules("remote-ip.trusted-proxy-list", RemoteIpSettings::file), "RemoteIPTrustedProxyList",
			"A file of trusted proxies.");

	static final Setting<List<List<IpRange>>> INTERNAL = ofProxies(
			Setting.wordRules("remote-ip.internal-proxy", RemoteIpSettings::ranges), "RemoteIPInternalProxy",
			"Addresses, ranges or names of proxies that may name any client.");

	static final Setting<List<List<IpRange>>> INTERNAL_LIST = ofProxies(
			Setting.rules("remote-ip.internal-proxy-list", RemoteIpSettings::file), "RemoteIPInternalProxyList",
			"A file of internal proxies.");

	private static final Setting<Boolean> ANY_SWITCH = Setting.flag("remote-ip.proxy-protocol", false);

	static final Setting<Boolean> PROXY_PROTOCOL = ofServer(Setting.value(ANY_SWITCH.property(), false, (line) -> {
		Assert.isTrue(!ANY_SWITCH.parse(line), "apachemod does not read the PROXY protocol. Have the load balancer "
				+ "send X-Forwarded-For in its place, and name that in RemoteIPHeader.");
		return false;
	}), "RemoteIPProxyProtocol", "Only off: the PROXY protocol is not read.");

	private RemoteIpSettings() {
	}

	private static <T> Setting<T> ofServer(Setting<T> setting, String directive, String help) {
		return setting.directive(directive).in(Scope.SERVER, Scope.VIRTUAL_HOST).help(help);
	}

	private static Setting<List<List<IpRange>>> ofProxies(Setting<List<List<IpRange>>> setting, String directive,
			String help) {
		return ofServer(setting, directive, help + " A virtual host that lists any proxy inherits none.");
	}

	private static String headerName(String name) {
		Assert.isTrue(name.matches("[\\w!#$%&'*+.^`|~-]+"), () -> "'" + name + "' is no name of a header.");
		return name;
	}

	private static List<IpRange> ranges(Directive line) {
		return line.expect(1, "address[/mask]...").arguments().stream().flatMap(RemoteIpSettings::range).toList();
	}

	private static List<IpRange> file(Directive line) {
		Path file = line.context().resolve(line.expect(1, 1, "file").get(0));
		try {
			return Files.readAllLines(file, StandardCharsets.ISO_8859_1)
				.stream()
				.flatMap((text) -> Stream.of(StringUtils.tokenizeToStringArray(text.split("#", 2)[0], " \t")))
				.flatMap(RemoteIpSettings::range)
				.toList();
		}
		catch (IOException ex) {
			throw new IllegalArgumentException("Cannot read " + file + ". Name a file of addresses.", ex);
		}
	}

	/** A name is looked up once, as in httpd. */
	private static Stream<IpRange> range(String word) {
		if (!word.matches("[\\w.-]*[A-Za-z][\\w.-]*")) {
			return Stream.of(IpRange.parse(word));
		}
		try {
			return Stream.of(InetAddress.getAllByName(word)).map(IpAddresses::format).map(IpRange::parse);
		}
		catch (UnknownHostException ex) {
			throw new IllegalArgumentException("The name '" + word + "' has no address. Write the address.", ex);
		}
	}

}
