package io.apachemod.mod.proxy;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;

import org.springframework.util.Assert;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.mod.proxy.internal.worker.Parameters;
import io.apachemod.support.internal.limits.LimitSettings;

/** The settings of this module that are no rules. */
final class ProxySettings {

	static final Setting<Boolean> PRESERVE_HOST = Setting.flag("proxy.preserve-host", false)
		.directive("ProxyPreserveHost")
		.help("Whether the upstream gets the Host that the client asked for, and not its own.");

	static final Setting<Boolean> ADD_HEADERS = Setting.flag("proxy.add-headers", true)
		.directive("ProxyAddHeaders")
		.help("Whether the upstream gets X-Forwarded-For, -Host, -Server and -Proto.");

	static final Setting<Duration> TIMEOUT = Setting
		.value("proxy.timeout", Duration.ofSeconds(60), (line) -> Parameters.time(line, line.get(0)))
		.directive("ProxyTimeout")
		.help("How long an upstream may be silent. Unless it is set, timeout does.");

	static final Setting<List<X509Certificate>> AUTHORITIES = Setting
		.<List<X509Certificate>>value("proxy.ca-certificate-file", List.of(), ProxySettings::certificates)
		.directive("SSLProxyCACertificateFile")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST, Scope.PROXY)
		.help("A PEM file of the authorities that vouch for https upstreams, in place of the JVM's.");

	private static final Setting<Boolean> ANY_SWITCH = Setting.flag("proxy.requests", false);

	static final Setting<Boolean> REQUESTS = Setting.value(ANY_SWITCH.property(), false, (line) -> {
		Assert.isTrue(!ANY_SWITCH.parse(line),
				"apachemod is no forward proxy. Turn it off; ProxyPass does not need it.");
		return false;
	}).directive("ProxyRequests").in(Scope.SERVER, Scope.VIRTUAL_HOST).help("Only off: there is no forward proxy.");

	private ProxySettings() {
	}

	static Duration timeout(Config config) {
		return config.get(config.isSet(TIMEOUT) ? TIMEOUT : LimitSettings.TIMEOUT);
	}

	private static List<X509Certificate> certificates(Directive line) {
		Path file = line.context().resolve(line.get(0));
		try (InputStream pem = Files.newInputStream(file)) {
			List<X509Certificate> found = CertificateFactory.getInstance("X.509")
				.generateCertificates(pem)
				.stream()
				.map(X509Certificate.class::cast)
				.toList();
			Assert.isTrue(!found.isEmpty(), () -> file + " is empty. Name a PEM file of certificates.");
			return found;
		}
		catch (IOException | CertificateException ex) {
			throw new IllegalArgumentException("Cannot read " + file + ". Name a PEM file of certificates.", ex);
		}
	}

}
