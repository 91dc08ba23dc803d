package io.apachemod.config.internal.conf;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.Scope;
import io.apachemod.config.internal.directives.DirectiveContext;
import io.apachemod.config.internal.directives.DirectiveLine;

/** Tells what httpd has and apachemod does not, and what Spring offers in its place. */
final class MissingFeatures {

	private static final String SCRIPTS = "apachemod runs no scripts. Write a controller, or keep them on a server of their own behind ProxyPass.";

	/** The first whose pattern matches the directive, or else its module, holds. */
	private static final List<Map.Entry<String, String>> REMEDIES = List.of(
			Map.entry("AllowMethods", "Write 'Require method GET POST', with the methods to allow."),
			Map.entry("GlobalLog", "Write CustomLog at the top level, and in each virtual host that has a log."),
			Map.entry("XBitHack", "Write 'AddOutputFilter INCLUDES .html'."),
			Map.entry("DBDInitSQL", "Use spring.r2dbc.properties, or a ConnectionFactory bean."),
			Map.entry("ProxyRemote.*|NoProxy|ProxyBlock|ProxyDomain|mod_proxy_(connect|ftp)",
					"apachemod is no forward proxy, and uses none. Keep a server of its own for that."),
			Map.entry("RemoteIPProxyProtocol.*",
					"Have the load balancer send X-Forwarded-For, or turn on proxyProtocol in a NettyServerCustomizer."),
			Map.entry("mod_(authnz_)?ldap",
					"For LDAP, use Spring Security (spring-security-ldap), or a PasswordProvider bean that asks the directory."),
			Map.entry("mod_(shib|auth_mellon)",
					"For Shibboleth and other SAML logins, use Spring Security's saml2Login (spring-security-saml2-service-provider)."),
			Map.entry("mod_auth_openidc",
					"For OpenID Connect, use Spring Security's oauth2Login, or its OAuth2 resource server."),
			Map.entry("mod_auth_(cas|gssapi)", "Use Spring Security, which has CAS and Kerberos logins."),
			Map.entry("mod_auth_form", "Use Spring Security's formLogin."),
			Map.entry("mod_auth[nz]_dbm", "Use AuthUserFile and AuthGroupFile, or a database with AuthDBDUserPWQuery."),
			Map.entry("mod_auth.*", "Use Spring Security, or a PasswordProvider or RequireProvider bean."),
			Map.entry("mod_security2",
					"Spring has no web application firewall. Keep one in front of the application, or write the rules that matter with Require and <If>."),
			Map.entry("mod_(php|wsgi|fcgid|perl|cgid?|actions|isapi|proxy_[fs]cgi)", SCRIPTS),
			Map.entry("mod_(nss|gnutls)",
					"Set up TLS under server.ssl, and write SSLVerifyClient or SSLRequireSSL for its rules."),
			Map.entry("mod_rpaf", "Write RemoteIPHeader and RemoteIPInternalProxy."),
			Map.entry("mod_(evasive|qos)",
					"Limit the rate of requests in a web filter, or in front of the application."),
			Map.entry("mod_(cluster|weblogic)", "Write ProxyPass lines, with a balancer for several servers."),
			Map.entry("mod_xsendfile", "Return a Resource from the controller."),
			Map.entry("mod_lua", "Write a hook bean, which joins the same phases."),
			Map.entry("mod_session.*", "Use the application's own sessions, or Spring Session."),
			Map.entry("mod_dav.*", "Spring has no WebDAV. Keep it on a server of its own behind ProxyPass."),
			Map.entry("mod_macro", "Write the lines out, or use Define and Include."),
			Map.entry("mod_md",
					"Renew certificates with an ACME client, and load them as a spring.ssl.bundle with reload-on-update."),
			Map.entry("mod_(proxy_html|xml2enc|sed)",
					"Use Substitute, or server.forward-headers-strategy so that the application writes the right links."),
			Map.entry("mod_(proxy_hcheck|heart.*|lbmethod.*)",
					"Use retry= on the members, or Spring Cloud LoadBalancer's health checks."),
			Map.entry("mod_jk", "Write ProxyPass and RequestHeader lines that do the same."),
			Map.entry("mod_proxy.*", "Spring Cloud Gateway is the proxy for what ProxyPass cannot do."),
			Map.entry("mod_(vhost_alias|userdir)",
					"Write a RewriteRule or an AliasMatch, or a TranslateNameHook bean."),
			Map.entry("mod_usertrack", "Set the cookie in a web filter, or with RewriteRule's [CO] flag."),
			Map.entry("mod_(dumpio|log_debug|log_forensic|logio|filter)",
					"Use CustomLog, apachemod's traces, or Actuator's httpexchanges endpoint."),
			Map.entry("mod_speling", "Write a RewriteRule with [NC] for the names that people get wrong."),
			Map.entry("mod_(file_cache|cache.*|socache.*)", "Use CacheEnable, with one of apachemod's stores."),
			Map.entry("mod_cern_meta", "Write Header lines."),
			Map.entry("mod_charset_lite", "Convert the files to UTF-8, or write an output filter bean."),
			Map.entry("mod_env", "Write SetEnv lines, whose ${NAME} reads Boot's properties."),
			Map.entry("mod_privileges", "Run one application for each user."));

	/** Values that stand for a module, in the lines that choose a login. */
	private static final Map<String, String> LOGINS = Map.of("ldap(-.+)?", "mod_authnz_ldap", "shib.*|authnContext\\w+",
			"mod_shib", "openid-connect|oauth20|auth-openidc|claims?(_expr)?", "mod_auth_openidc", "mellon",
			"mod_auth_mellon", "cas(-attribute)?", "mod_auth_cas", "gssapi|kerberos", "mod_auth_gssapi", "form",
			"mod_auth_form", "dbm(-.+)?", "mod_authn_dbm", "anon", "mod_authn_anon", "file-(owner|group)",
			"mod_authz_owner");

	/** These only tune a feature that another line would have to turn on. */
	private static final Pattern TUNING = Pattern.compile("(?i)Script(Sock|Log\\w*|InterpreterSource)|CGI\\w+"
			+ "|Fcgid(IPCDir|ProcessTableFile|\\w+Timeout|M(ax|in)\\w+)|SuexecUserGroup|PHPIniDir"
			+ "|Dav(\\w*Lock\\w+|MinTimeout|DepthInfinity)|LimitXMLRequestBody|LDAP\\w+|ProxyFtp\\w+"
			+ "|ProxyHTML(Links|Events|(Max)?BufSize)|AuthnCache\\w+|MemcacheConnTTL|Redis(ConnPoolTTL|Timeout)"
			+ "|WatchdogInterval|FlushMax\\w+|SeeRequestTail|EnableExceptionHook|GprofDir|ListenTCPDeferAccept"
			+ "|MaxThreads|ThreadStackSize|AddModuleInfo|IdentityCheckTimeout|CacheNegotiatedDocs"
			+ "|AcceptMutex|LockFile|RewriteLo(ck|g|gLevel)|Protocol|AllowCONNECT|ProxyWebsocketFallbackToProxyHttp");

	private static final Pattern TURNED_OFF = Pattern.compile("(?i)(Dav|Check(Spelling|CaseOnly)|ContentDigest"
			+ "|CookieTracking|IdentityCheck|ProxyHTMLEnable|SecRuleEngine|Session|DumpIO\\w+|MetaFiles|XBitHack"
			+ "|ModPagespeed|MellonEnable|GeoIPEnable|XSendFile|MergeTrailers|php_(admin_)?(flag|value) engine) off|UserDir disabled?( .*)?");

	private static final Pattern FILTER = Pattern.compile("(?i)There is no \\w+ filter '(proxy-html|xml2enc|sed)'");

	private MissingFeatures() {
	}

	/**
	 * Returns how to name a line that nothing would miss, or {@code null} for any other.
	 */
	static @Nullable String describeUnused(DirectiveLine line, DirectiveContext context) {
		String module = HttpdDirectiveNames.moduleOf(line.name());
		if (module == null || line.children() != null) {
			return null;
		}
		if (TUNING.matcher(line.name()).matches()
				|| TURNED_OFF.matcher(line.name() + " " + String.join(" ", line.arguments())).matches()) {
			return line.name() + " (of httpd's " + module + ")";
		}
		return switch (line.lowerName()) {
			case "userdir" -> "UserDir (no /~user path maps to a home directory; write an Alias for each that is used)";
			case "mimemagicfile" -> "MIMEMagicFile (a file's type goes by its extensions alone)";
			case "dav" ->
				isInMissingDirectory(context) ? "Dav (there is no WebDAV, and no " + context.path() + ")" : null;
			default -> null;
		};
	}

	private static boolean isInMissingDirectory(DirectiveContext context) {
		String directory = context.section().literal;
		return context.scope() == Scope.DIRECTORY && directory != null && Files.notExists(Path.of(directory));
	}

	/** Words the refusal of a real directive; {@code null} if no module has the name. */
	static @Nullable String explainDirective(String name) {
		String module = HttpdDirectiveNames.moduleOf(name);
		return (module == null) ? null : name + " is a directive of httpd's " + module
				+ " that apachemod does not have. " + remedy(name, module);
	}

	/** Words the refusal of a line that asks for a login that is missing, if it does. */
	static @Nullable String explainLogin(DirectiveLine line) {
		List<String> names = switch (line.lowerName()) {
			case "authtype", "authbasicprovider", "authdigestprovider" -> line.arguments();
			case "require" -> line.arguments().stream().dropWhile("not"::equalsIgnoreCase).limit(1).toList();
			default -> List.of();
		};
		for (String name : names) {
			for (Map.Entry<String, String> login : LOGINS.entrySet()) {
				if (name.matches("(?i)" + login.getKey())) {
					return "'" + name + "' needs httpd's " + login.getValue() + ", which apachemod does not have. "
							+ remedy(line.name(), login.getValue());
				}
			}
		}
		return null;
	}

	/** Words the refusal of a filter that only httpd has, if a problem is that. */
	static @Nullable String explainFilter(String problem) {
		Matcher filter = FILTER.matcher(problem);
		return filter.lookingAt() ? "'" + filter.group(1) + "' is a filter of httpd's that apachemod does not have. "
				+ remedy("", "mod_proxy_html") : null;
	}

	private static String remedy(String directive, String module) {
		return REMEDIES.stream()
			.filter((remedy) -> directive.matches("(?i)" + remedy.getKey()) || module.matches(remedy.getKey()))
			.map(Map.Entry::getValue)
			.findFirst()
			.orElse("Spring has no setting for it. Remove the line, or do its work in a hook bean or a web filter.");
	}

}
