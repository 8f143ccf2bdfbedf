services:
  pricer:
    build: .
    image: convertible-pricer
    ports:
      - "127.0.0.1:8000:8000"
    environment:
      # Passed on from the shell, if set there.
      - CBPRICER_API_KEYS
      - CBPRICER_API_KEY
      - CBPRICER_CORS_ORIGINS
      - CBPRICER_LOG_LEVEL
    read_only: true
    tmpfs:
      - /tmp:size=128m,mode=1777
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    mem_limit: 2g
    # The drain, then the deadline of the last request.
    stop_grace_period: 70s
    restart: unless-stopped
