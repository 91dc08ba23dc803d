package io.apachemod.mod.ssl;

import java.util.List;
import java.util.Set;
import java.util.function.Function;

import javax.net.ssl.SSLSession;

import org.springframework.util.Assert;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.SetChange;
import io.apachemod.config.Setting;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.support.internal.tls.TlsVariables;

/** The words of {@code SSLOptions}. */
enum SslOption {

	STD_ENV_VARS, EXPORT_CERT_DATA, STRICT_REQUIRE, OPT_RENEGOTIATE, FAKE_BASIC_AUTH, LEGACY_DN_STRING_FORMAT;

	static final Setting<List<SetChange<SslOption>>> SETTING = Setting.wordRules("ssl.options", SslOption::parse)
		.directive("SSLOptions")
		.override(OverrideClass.OPTIONS)
		.help("StdEnvVars puts the SSL_ variables in the environment, and ExportCertData the certificates.");

	private static final Function<Config, Set<SslOption>> MERGED = SslOption::merged;

	private static Set<SslOption> merged(Config config) {
		return SetChange.apply(Set.of(), config.get(SETTING));
	}

	private static SetChange<SslOption> parse(Directive line) {
		SetChange<SslOption> change = SetChange.parse(line, SslOption.class, Set.of());
		// Its users all have the password 'password', which mod_ssl keeps clients from
		// sending
		Assert.isTrue(!change.added().contains(FAKE_BASIC_AUTH),
				"apachemod has no FakeBasicAuth, and its password file "
						+ "would let anybody in. Use Require expr on %{SSL_CLIENT_S_DN}, or Spring Security's x509().");
		if (change.added().contains(OPT_RENEGOTIATE)) {
			line.context().skip("SSLOptions OptRenegotiate");
		}
		if (change.added().contains(LEGACY_DN_STRING_FORMAT)) {
			line.context().skip("SSLOptions LegacyDNStringFormat (names are written as in RFC 2253)");
		}
		return change;
	}

	static Outcome fillEnvironment(Request request) {
		SSLSession session = request.connection().tlsSession();
		Set<SslOption> options = request.config().derive(MERGED);
		if (session != null && options.contains(STD_ENV_VARS)) {
			request.env().set("HTTPS", "on");
			TlsVariables.forEachStandard(session, request.env()::set);
		}
		if (session != null && options.contains(EXPORT_CERT_DATA)) {
			TlsVariables.forEachCertificate(session, request.env()::set);
		}
		return Outcome.DECLINED;
	}

}
