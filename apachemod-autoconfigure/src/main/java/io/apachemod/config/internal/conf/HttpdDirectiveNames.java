package io.apachemod.config.internal.conf;

import java.util.HashMap;
import java.util.Locale;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import org.springframework.util.StringUtils;

/** The names of the directives of httpd 2.4, and of some modules that others ship. */
final class HttpdDirectiveNames {

	/** A star stands for the rest of a name. */
	private static final String BY_MODULE = """
			core: AcceptFilter AcceptPathInfo AccessFileName AddDefaultCharset AllowEncodedSlashes AllowOverride
			  AllowOverrideList AsyncRequestWorkerFactor CGIMapExtension CGIPassAuth CGIVar ContentDigest CoreDumpDirectory
			  DefaultRuntimeDir DefaultType Define Directory DirectoryMatch DocumentRoot Else ElseIf EnableExceptionHook
			  EnableMMAP EnableSendfile Error ErrorDocument ErrorLog ErrorLogFormat ExtendedStatus FileETag Files FilesMatch
			  FlushMaxPipelined FlushMaxThreshold ForceType GprofDir GracefulShutdownTimeout HostnameLookups
			  HttpProtocolOptions If IfDefine IfDirective IfFile IfModule IfSection Include IncludeOptional KeepAlive
			  KeepAliveTimeout Limit LimitExcept LimitInternalRecursion LimitRequestBody LimitRequestFields
			  LimitRequestFieldSize LimitRequestLine LimitXMLRequestBody Listen ListenBackLog ListenCoresBucketsRatio
			  ListenTCPDeferAccept Location LocationMatch LogLevel MaxConnectionsPerChild MaxKeepAliveRequests MaxMemFree
			  MaxRangeOverlaps MaxRangeReversals MaxRanges MaxRequestWorkers MaxSpareServers MaxSpareThreads MaxThreads
			  MergeSlashes MergeTrailers MinSpareServers MinSpareThreads Mutex NameVirtualHost Options PidFile Protocol
			  Protocols ProtocolsHonorOrder QualifyRedirectURL ReadBufferSize ReceiveBufferSize RegexDefaultOptions
			  RegisterHttpMethod RLimitCPU RLimitMEM RLimitNPROC ScoreBoardFile ScriptInterpreterSource SeeRequestTail
			  SendBufferSize ServerAdmin ServerAlias ServerLimit ServerName ServerPath ServerRoot ServerSignature
			  ServerTokens SetHandler SetInputFilter SetOutputFilter StartServers StartThreads StrictHostCheck ThreadLimit
			  ThreadsPerChild ThreadStackSize Timeout TraceEnable UNCList UnDefine UseCanonicalName UseCanonicalPhysicalPort
			  VirtualHost
			mod_access_compat: Allow Deny Order Satisfy
			mod_actions: Action Script
			mod_alias: Alias AliasMatch AliasPreservePath Redirect RedirectMatch RedirectPermanent RedirectRelative
			  RedirectTemp ScriptAlias ScriptAliasMatch
			mod_allowmethods: AllowMethods
			mod_auth_basic: AuthBasicAuthoritative AuthBasicFake AuthBasicProvider AuthBasicUseDigestAlgorithm
			mod_auth_cas: CASAuthNHeader CASCookiePath CASLoginURL CASScope CASValidateURL
			mod_auth_digest: AuthDigestAlgorithm AuthDigestDomain AuthDigestNonceLifetime AuthDigestProvider AuthDigestQop
			  AuthDigestShmemSize
			mod_auth_form: AuthFormAuthoritative AuthFormBody AuthFormDisableNoStore AuthFormFakeBasicAuth AuthFormLocation
			  AuthFormLoginRequiredLocation AuthFormLoginSuccessLocation AuthFormLogoutLocation AuthFormMethod
			  AuthFormMimetype AuthFormPassword AuthFormProvider AuthFormSitePassphrase AuthFormSize AuthFormUsername
			mod_auth_gssapi: Gssapi*
			mod_auth_mellon: Mellon*
			mod_auth_openidc: OIDC*
			mod_authn_anon: Anonymous Anonymous_LogEmail Anonymous_MustGiveEmail Anonymous_NoUserID Anonymous_VerifyEmail
			mod_authn_core: AuthName AuthnProviderAlias AuthType
			mod_authn_dbd: AuthDBDUserPWQuery AuthDBDUserRealmQuery
			mod_authn_dbm: AuthDBMType AuthDBMUserFile
			mod_authn_file: AuthUserFile
			mod_authn_socache: AuthnCacheContext AuthnCacheEnable AuthnCacheProvideFor AuthnCacheSOCache AuthnCacheTimeout
			mod_authnz_fcgi: AuthnzFcgiCheckAuthnProvider AuthnzFcgiDefineProvider
			mod_authnz_ldap: AuthLDAPAuthorizePrefix AuthLDAPBindAuthoritative AuthLDAPBindDN AuthLDAPBindPassword
			  AuthLDAPCharsetConfig AuthLDAPCompareAsUser AuthLDAPCompareDNOnServer AuthLDAPDereferenceAliases
			  AuthLDAPGroupAttribute AuthLDAPGroupAttributeIsDN AuthLDAPInitialBindAsUser AuthLDAPInitialBindPattern
			  AuthLDAPMaxSubGroupDepth AuthLDAPRemoteUserAttribute AuthLDAPRemoteUserIsDN AuthLDAPSearchAsUser
			  AuthLDAPSubGroupAttribute AuthLDAPSubGroupClass AuthLDAPURL
			mod_authz_core: AuthMerging AuthzProviderAlias AuthzSendForbiddenOnFailure Require RequireAll RequireAny
			  RequireNone
			mod_authz_dbd: AuthzDBDLoginToReferer AuthzDBDQuery AuthzDBDRedirectQuery
			mod_authz_dbm: AuthDBMGroupFile AuthzDBMType
			mod_authz_groupfile: AuthGroupFile
			mod_autoindex: AddAlt AddAltByEncoding AddAltByType AddDescription AddIcon AddIconByEncoding AddIconByType
			  DefaultIcon HeaderName IndexHeadInsert IndexIgnore IndexIgnoreReset IndexOptions IndexOrderDefault
			  IndexStyleSheet ReadmeName
			mod_brotli: BrotliAlterETag BrotliCompressionMaxInputBlock BrotliCompressionQuality BrotliCompressionWindow
			  BrotliFilterNote
			mod_buffer: BufferSize
			mod_cache: CacheDefaultExpire CacheDetailHeader CacheDisable CacheEnable CacheHeader CacheIgnoreCacheControl
			  CacheIgnoreHeaders CacheIgnoreNoLastMod CacheIgnoreQueryString CacheIgnoreURLSessionIdentifiers
			  CacheKeyBaseURL CacheLastModifiedFactor CacheLock CacheLockMaxAge CacheLockPath CacheMaxExpire CacheMinExpire
			  CacheQuickHandler CacheStaleOnError CacheStoreExpired CacheStoreNoStore CacheStorePrivate
			mod_cache_disk: CacheDirLength CacheDirLevels CacheMaxFileSize CacheMinFileSize CacheReadSize CacheReadTime
			  CacheRoot
			mod_cache_socache: CacheSocache CacheSocacheMaxSize CacheSocacheMaxTime CacheSocacheMinTime CacheSocacheReadSize
			  CacheSocacheReadTime
			mod_cern_meta: MetaDir MetaFiles MetaSuffix
			mod_cgi: CGIScriptTimeout ScriptLog ScriptLogBuffer ScriptLogLength
			mod_cgid: CGIDScriptTimeout ScriptSock
			mod_charset_lite: CharsetDefault CharsetOptions CharsetSourceEnc
			mod_dav: Dav DavBasePath DavDepthInfinity DavMinTimeout
			mod_dav_fs: DavLockDB DavLockDBType DavLockDiscovery
			mod_dav_lock: DavGenericLockDB
			mod_dbd: DBDExptime DBDInitSQL DBDKeep DBDMax DBDMin DBDParams DBDPersist DBDPrepareSQL DBDriver
			mod_deflate: DeflateAlterETag DeflateBufferSize DeflateCompressionLevel DeflateFilterNote
			  DeflateInflateLimitRequestBody DeflateInflateRatioBurst DeflateInflateRatioLimit DeflateMemLevel
			  DeflateWindowSize
			mod_dialup: ModemStandard
			mod_dir: DirectoryCheckHandler DirectoryIndex DirectoryIndexRedirect DirectorySlash FallbackResource
			mod_dumpio: DumpIOInput DumpIOOutput
			mod_echo: ProtocolEcho
			mod_env: PassEnv SetEnv SetEnvFromFile UnsetEnv
			mod_example_hooks: Example
			mod_expires: ExpiresActive ExpiresByType ExpiresDefault
			mod_ext_filter: ExtFilterDefine ExtFilterOptions
			mod_fcgid: Fcgid*
			mod_file_cache: CacheFile MMapFile
			mod_filter: AddOutputFilterByType FilterChain FilterDeclare FilterProtocol FilterProvider FilterTrace
			mod_headers: Header RequestHeader
			mod_heartbeat: HeartbeatAddress
			mod_heartmonitor: HeartbeatListen HeartbeatMaxServers HeartbeatStorage
			mod_http2: H2CopyFiles H2Direct H2EarlyHint H2EarlyHints H2MaxDataFrameLen H2MaxHeaderBlockLen
			  H2MaxSessionStreams H2MaxStreamErrors H2MaxWorkerIdleSeconds H2MaxWorkers H2MinWorkers H2ModernTLSOnly
			  H2OutputBuffering H2Padding H2ProxyRequests H2Push H2PushDiarySize H2PushPriority H2PushResource
			  H2SerializeHeaders H2StreamMaxMemSize H2StreamTimeout H2TLSCoolDownSecs H2TLSWarmUpSize H2Upgrade H2WebSockets
			  H2WindowSize
			mod_ident: IdentityCheck IdentityCheckTimeout
			mod_imagemap: ImapBase ImapDefault ImapMenu
			mod_include: SSIEndTag SSIErrorMsg SSIETag SSILastModified SSILegacyExprParser SSIStartTag SSITimeFormat
			  SSIUndefinedEcho XBitHack
			mod_info: AddModuleInfo
			mod_isapi: ISAPIAppendLogToErrors ISAPIAppendLogToQuery ISAPICacheFile ISAPIFakeAsync ISAPILogNotSupported
			  ISAPIReadAheadBuffer
			mod_jk: JkAuthTypeIndicator JkAutoAlias JkCERTCHAINIndicator JkCERTSIndicator JkCIPHERIndicator JkEnvVar
			  JkExtractSSL JkHTTPSIndicator JkIgnoreCLIndicator JkKEYSIZEIndicator JkLocalAddrIndicator JkLocalNameIndicator
			  JkLocalPortIndicator JkLogFile JkLogLevel JkLogStampFormat JkMount JkMountCopy JkMountFile JkMountFileReload
			  JkOptions JkRemoteAddrIndicator JkRemoteHostIndicator JkRemotePortIndicator JkRemoteUserIndicator
			  JkRequestLogFormat JkSESSIONIndicator JkShmFile JkShmSize JkSSLPROTOCOLIndicator JkStripSession JkUnMount
			  JkWatchdogInterval JkWorkerIndicator JkWorkerProperty JkWorkersFile
			mod_lbmethod_heartbeat: HeartbeatStorage
			mod_ldap: LDAPCacheEntries LDAPCacheTTL LDAPConnectionPoolTTL LDAPConnectionTimeout LDAPLibraryDebug
			  LDAPOpCacheEntries LDAPOpCacheTTL LDAPReferralHopLimit LDAPReferrals LDAPRetries LDAPRetryDelay
			  LDAPSharedCacheFile LDAPSharedCacheSize LDAPTimeout LDAPTrustedClientCert LDAPTrustedGlobalCert
			  LDAPTrustedMode LDAPVerifyServerCert
			mod_log_config: BufferedLogs CustomLog GlobalLog LogFormat TransferLog
			mod_log_debug: LogMessage
			mod_log_forensic: ForensicLog
			mod_logio: LogIOTrackTTFB
			mod_lua: LuaAuthzProvider LuaCodeCache LuaHookAccessChecker LuaHookAuthChecker LuaHookCheckUserID LuaHookFixups
			  LuaHookInsertFilter LuaHookLog LuaHookMapToStorage LuaHookPreTranslate LuaHookTranslateName LuaHookTypeChecker
			  LuaInherit LuaInputFilter LuaMapHandler LuaOutputFilter LuaPackageCPath LuaPackagePath LuaQuickHandler LuaRoot
			  LuaScope
			mod_macro: Macro UndefMacro Use
			mod_md: MDActivationDelay MDBaseServer MDCACertificateFile MDCAChallenges MDCertificateAgreement
			  MDCertificateAuthority MDCertificateCheck MDCertificateFile MDCertificateKeyFile MDCertificateMonitor
			  MDCertificateProtocol MDCertificateStatus MDChallengeDns01 MDChallengeDns01Version MDCheckInterval
			  MDContactEmail MDDriveMode MDExternalAccountBinding MDHttpProxy MDHttpProxyCACertificateFile MDInitialDelay
			  MDMatchNames MDMember MDMembers MDMessageCmd MDMustStaple MDNotifyCmd MDomain MDomainSetsection MDPortMap
			  MDPrivateKeys MDProfile MDProfileMandatory MDRenewMode MDRenewViaARI MDRenewWindow MDRequireHttps MDRetryDelay
			  MDRetryFailover MDServerStatus MDStapleOthers MDStapling MDStaplingKeepResponse MDStaplingRenewWindow
			  MDStoreDir MDStoreLocks MDWarnWindow
			mod_mime: AddCharset AddEncoding AddHandler AddInputFilter AddLanguage AddOutputFilter AddType DefaultLanguage
			  ModMimeUsePathInfo MultiviewsMatch RemoveCharset RemoveEncoding RemoveHandler RemoveInputFilter RemoveLanguage
			  RemoveOutputFilter RemoveType TypesConfig
			mod_mime_magic: MimeMagicFile
			mod_negotiation: CacheNegotiatedDocs ForceLanguagePriority LanguagePriority
			mod_nw_ssl: NWSSLTrustedCerts NWSSLUpgradeable SecureListen
			mod_perl: Perl*
			mod_php: php_admin_flag php_admin_value php_flag php_value PHPIniDir
			mod_privileges: DTracePrivileges PrivilegesMode VHostCGIMode VHostCGIPrivs VHostGroup VHostPrivs VHostSecure
			  VHostUser
			mod_proxy: BalancerGrowth BalancerInherit BalancerMember BalancerPersist NoProxy Proxy Proxy100Continue
			  ProxyAddHeaders ProxyBadHeader ProxyBlock ProxyDomain ProxyErrorOverride ProxyIOBufferSize ProxyMatch
			  ProxyMaxForwards ProxyPass ProxyPassInherit ProxyPassInterpolateEnv ProxyPassMatch ProxyPassReverse
			  ProxyPassReverseCookieDomain ProxyPassReverseCookiePath ProxyPreserveHost ProxyReceiveBufferSize ProxyRemote
			  ProxyRemoteMatch ProxyRequests ProxySet ProxySourceAddress ProxyStatus ProxyTimeout ProxyVia
			mod_proxy_connect: AllowCONNECT
			mod_proxy_express: ProxyExpressDBMFile ProxyExpressDBMType ProxyExpressEnable
			mod_proxy_fcgi: ProxyFCGIBackendType ProxyFCGISetEnvIf
			mod_proxy_ftp: ProxyFtpDirCharset ProxyFtpEscapeWildcards ProxyFtpListOnWildcard
			mod_proxy_hcheck: ProxyHCExpr ProxyHCTemplate ProxyHCTPsize
			mod_proxy_html: ProxyHTMLBufSize ProxyHTMLCharsetOut ProxyHTMLDocType ProxyHTMLEnable ProxyHTMLEvents
			  ProxyHTMLExtended ProxyHTMLFixups ProxyHTMLInterp ProxyHTMLLinks ProxyHTMLMaxBufSize ProxyHTMLMeta
			  ProxyHTMLStripComments ProxyHTMLURLMap
			mod_proxy_scgi: ProxySCGIInternalRedirect ProxySCGISendfile
			mod_proxy_wstunnel: ProxyWebsocketFallbackToProxyHttp
			mod_reflector: ReflectorHeader
			mod_remoteip: RemoteIPHeader RemoteIPInternalProxy RemoteIPInternalProxyList RemoteIPProxiesHeader
			  RemoteIPProxyProtocol RemoteIPProxyProtocolExceptions RemoteIPTrustedProxy RemoteIPTrustedProxyList
			mod_reqtimeout: RequestReadTimeout
			mod_request: KeptBodySize
			mod_rewrite: RewriteBase RewriteCond RewriteEngine RewriteMap RewriteOptions RewriteRule
			mod_security2: SecAction* SecArgument* SecAudit* SecCache* SecChroot* SecCollection* SecComponent* SecConn*
			  SecContent* SecCookie* SecData* SecDebug* SecDefault* SecDisable* SecGeo* SecGsb* SecGuardian* SecHash*
			  SecHttp* SecIntercept* SecMarker* SecPcre* SecRead* SecRemote* SecRequest* SecResponse* SecRule* SecSensor*
			  SecServer* SecStatus* SecStream* SecTmp* SecUnicode* SecUpload* SecWeb* SecWrite* SecXml*
			mod_sed: InputSed OutputSed
			mod_session: Session SessionEnv SessionExclude SessionExpiryUpdateInterval SessionHeader SessionInclude
			  SessionMaxAge
			mod_session_cookie: SessionCookieName SessionCookieName2 SessionCookieRemove
			mod_session_crypto: SessionCryptoCipher SessionCryptoDriver SessionCryptoPassphrase SessionCryptoPassphraseFile
			mod_session_dbd: SessionDBDCookieName SessionDBDCookieName2 SessionDBDCookieRemove SessionDBDDeleteLabel
			  SessionDBDInsertLabel SessionDBDPerUser SessionDBDSelectLabel SessionDBDUpdateLabel
			mod_setenvif: BrowserMatch BrowserMatchNoCase SetEnvIf SetEnvIfExpr SetEnvIfNoCase
			mod_shib: Shib*
			mod_so: LoadFile LoadModule
			mod_socache_memcache: MemcacheConnTTL
			mod_socache_redis: RedisConnPoolTTL RedisTimeout
			mod_speling: CheckBasenameMatch CheckCaseOnly CheckSpelling
			mod_ssl: SSLCACertificateFile SSLCACertificatePath SSLCADNRequestFile SSLCADNRequestPath SSLCARevocationCheck
			  SSLCARevocationFile SSLCARevocationPath SSLCertificateChainFile SSLCertificateFile SSLCertificateKeyFile
			  SSLCipherSuite SSLCompression SSLCryptoDevice SSLEngine SSLFIPS SSLHonorCipherOrder SSLInsecureRenegotiation
			  SSLOCSPDefaultResponder SSLOCSPEnable SSLOCSPNoverify SSLOCSPOverrideResponder SSLOCSPProxyURL
			  SSLOCSPResponderCertificateFile SSLOCSPResponderTimeout SSLOCSPResponseMaxAge SSLOCSPResponseTimeSkew
			  SSLOCSPUseRequestNonce SSLOpenSSLConfCmd SSLOptions SSLPassPhraseDialog SSLProtocol SSLProxyCACertificateFile
			  SSLProxyCACertificatePath SSLProxyCARevocationCheck SSLProxyCARevocationFile SSLProxyCARevocationPath
			  SSLProxyCheckPeerCN SSLProxyCheckPeerExpire SSLProxyCheckPeerName SSLProxyCipherSuite SSLProxyEngine
			  SSLProxyMachineCertificateChainFile SSLProxyMachineCertificateFile SSLProxyMachineCertificatePath
			  SSLProxyProtocol SSLProxyVerify SSLProxyVerifyDepth SSLRandomSeed SSLRenegBufferSize SSLRequire SSLRequireSSL
			  SSLSessionCache SSLSessionCacheTimeout SSLSessionTicketKeyFile SSLSessionTickets SSLSRPUnknownUserSeed
			  SSLSRPVerifierFile SSLStaplingCache SSLStaplingErrorCacheTimeout SSLStaplingFakeTryLater SSLStaplingForceURL
			  SSLStaplingResponderTimeout SSLStaplingResponseMaxAge SSLStaplingResponseTimeSkew
			  SSLStaplingReturnResponderErrors SSLStaplingStandardCacheTimeout SSLStrictSNIVHostCheck SSLUserName
			  SSLUseStapling SSLVerifyClient SSLVerifyDepth SSLVHostSNIPolicy
			mod_substitute: Substitute SubstituteInheritBefore SubstituteMaxLineLength
			mod_suexec: SuexecUserGroup
			mod_unixd: ChrootDir Group Suexec User
			mod_userdir: UserDir
			mod_usertrack: CookieDomain CookieExpires CookieHTTPOnly CookieName CookieSameSite CookieSecure CookieStyle
			  CookieTracking
			mod_version: IfVersion
			mod_vhost_alias: VirtualDocumentRoot VirtualDocumentRootIP VirtualScriptAlias VirtualScriptAliasIP
			mod_watchdog: WatchdogInterval
			mod_wsgi: WSGI*
			mod_xml2enc: xml2EncAlias xml2EncDefault xml2StartParse
			version_2.2: AcceptMutex LockFile RewriteLock RewriteLog RewriteLogLevel SSLMutex
			mod_cluster: Advertise* EnableMCPMReceive ManagerBalancerName MemManagerFile ServerAdvertise
			mod_evasive: DOS*
			mod_geoip: GeoIP*
			mod_gnutls: GnuTLS*
			mod_maxminddb: MaxMindDB*
			mod_nss: NSS*
			mod_pagespeed: ModPagespeed*
			mod_qos: QS_*
			mod_rpaf: RPAF*
			mod_weblogic: WebLogic* WLProxy* WLSRequest
			mod_xsendfile: XSendFile*
			""";

	private static final Map<String, String> MODULES = new HashMap<>();

	static {
		String module = "";
		for (String word : StringUtils.tokenizeToStringArray(BY_MODULE, " \n")) {
			if (word.endsWith(":")) {
				module = word.substring(0, word.length() - 1);
			}
			else {
				MODULES.put(word.toLowerCase(Locale.ROOT), module);
			}
		}
	}

	private HttpdDirectiveNames() {
	}

	/** Returns the module that has a directive, or {@code null} if none is known to. */
	static @Nullable String moduleOf(String directive) {
		String name = directive.toLowerCase(Locale.ROOT);
		String module = MODULES.get(name);
		for (int end = Math.min(name.length(), 16); module == null && end > 0; end--) {
			module = MODULES.get(name.substring(0, end) + "*");
		}
		return module;
	}

}
