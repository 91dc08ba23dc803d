package io.apachemod.config.internal.conf;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.internal.directives.DirectiveLine;

/**
 * The directives about httpd's own process. In an application that is Boot's business, so
 * they are skipped.
 */
final class ProcessDirectives {

	private static final Set<String> MODULES = Set.of("core", "http", "http_core", "so", "version", "unixd", "http2",
			"socache_shmcb", "mpm_event", "event");

	private static final Map<String, String> PROPERTIES = Map.ofEntries(
			Map.entry("listen", "server.address, server.port"), Map.entry("protocols", "server.http2.enabled"),
			Map.entry("errorlog", "logging.file.name"), Map.entry("errorlogformat", "logging.pattern.file"),
			Map.entry("loglevel", "logging.level"), Map.entry("dbdriver", "spring.r2dbc.url"),
			Map.entry("dbdparams", "spring.r2dbc.url"), Map.entry("dbdmin", "spring.r2dbc.pool.min-idle"),
			Map.entry("dbdmax", "spring.r2dbc.pool.max-size"),
			Map.entry("dbdexptime", "spring.r2dbc.pool.max-idle-time"), Map.entry("pidfile", "spring.pid.file"),
			Map.entry("gracefulshutdowntimeout", "spring.lifecycle.timeout-per-shutdown-phase"),
			Map.entry("serveradmin", "ErrorDocument, as the built-in pages name nobody and SERVER_ADMIN is empty"),
			Map.entry("serversignature", "ErrorDocument, as the built-in pages have no signature"),
			Map.entry("servertokens", "server.server-header"), Map.entry("sslengine", "server.ssl.enabled"),
			Map.entry("sslcertificatefile", "server.ssl.certificate"),
			Map.entry("sslcertificatechainfile", "server.ssl.certificate"),
			Map.entry("sslcertificatekeyfile", "server.ssl.certificate-private-key"),
			Map.entry("sslcacertificatefile", "server.ssl.trust-certificate"),
			Map.entry("sslprotocol", "server.ssl.enabled-protocols"), Map.entry("sslciphersuite", "server.ssl.ciphers"),
			Map.entry("sslcarevocationcheck",
					"the JVM's com.sun.net.ssl.checkRevocation, without which a revoked certificate gets in"));

	private static final Pattern OTHERS = Pattern.compile(
			"load(module|file)|user|group|chrootdir|suexec|mutex|coredumpdirectory|scoreboardfile|defaultruntimedir"
					+ "|(start|minspare|maxspare)(servers|threads)|(server|thread)limit|threads(perchild|tacksize)|max(requestworkers|clients|connectionsperchild|requestsperchild|memfree)"
					+ "|asyncrequestworkerfactor|listen(backlog|coresbucketsratio)|(send|receive|read)buffersize|acceptfilter|rlimit(cpu|mem|nproc)"
					+ "|httpprotocoloptions|protocolshonororder|server(admin|tokens|signature)|hostnamelookups|enable(sendfile|mmap)"
					+ "|defaulttype|(extended|proxy)status|proxy((io|receive)buffersize|badheader|100continue|passinterpolateenv|sourceaddress|hc(expr|template|tpsize))|balancer(growth|persist)"
					+ "|namevirtualhost|bufferedlogs|dbd(keep|persist)|authdigestshmemsize|cache(socache|lockpath|(socache)?read(size|time))|ssl\\w+|h2\\w+");

	/** What these say is how apachemod always works. */
	private static final Pattern ALWAYS_SO = Pattern
		.compile("allowoverridelist none|authdigest(algorithm md5|qop auth)");

	private static final Pattern RESTRICTIONS = Pattern.compile(
			"require (?!all granted).*|deny .*|order (allow,deny|mutual-failure)|allowmethods .*|auth(type|userfile) .*"
					+ "|(ssl|nss)require.*|(ssl|nss)verifyclient (require|on)|gnutlsclientverify require|mellonenable auth|secrule .*|secaction .*|shibrequire.*|shibrequestsetting require.*|jkunmount .*|proxypass(match)? (.* )?!|secruleengine on|rewriterule .*[\\[,](f|forbidden|r=40[13])[],].*|redirect(match)? 40[134] .*|include(optional)? .*");

	private static final Pattern GRANTS = Pattern
		.compile("require (?!all denied).*|allow .*|satisfy any|authtype none");

	/** What every httpd has, and apachemod does not. */
	private static final Pattern CORE = Pattern
		.compile("(?i)cgi(passauth|var)|contentdigest|flushmax\\w+|limitxmlrequestbody"
				+ "|maxrange\\w+|mergetrailers|protocol|qualifyredirecturl|regexdefaultoptions|registerhttpmethod|seerequesttail|serverpath|stricthostcheck");

	private ProcessDirectives() {
	}

	/** Tells whether lines with this name are skipped, with some argument at least. */
	static boolean isOne(String name) {
		return describe(DirectiveLine.of(name, List.of(), "")) != null
				|| name.matches("(?i)allowoverridelist|authdigest(algorithm|qop)");
	}

	static boolean isCore(String name) {
		return CORE.matcher(name).matches();
	}

	static boolean grantsAccess(DirectiveLine line) {
		return GRANTS.matcher(text(line)).matches();
	}

	static boolean isModule(String name) {
		return MODULES.contains(name);
	}

	/**
	 * Returns how to name a skipped directive to the user, or {@code null} if it is not
	 * one to skip.
	 */
	static @Nullable String describe(DirectiveLine line) {
		String property = PROPERTIES.get(line.lowerName());
		if (property != null) {
			return line.name() + " (see " + property + ")";
		}
		if (line.lowerName().matches("ssl\\w+") && HttpdDirectiveNames.moduleOf(line.name()) == null) {
			return line.name() + " (httpd has no such directive either; is it misspelt?)";
		}
		return (OTHERS.matcher(line.lowerName()).matches() || ALWAYS_SO.matcher(text(line)).matches()) ? line.name()
				: null;
	}

	static boolean restrictsAccess(DirectiveLine line) {
		return RESTRICTIONS.matcher(text(line)).matches();
	}

	private static String text(DirectiveLine line) {
		return (line.name() + " " + String.join(" ", line.arguments())).toLowerCase(Locale.ROOT);
	}

}
