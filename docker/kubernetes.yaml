# A cluster of three. Create the Secret "streu" first, as docs/operations.md shows. Then: kubectl apply -f docker/kubernetes.yaml
apiVersion: v1
kind: Service
metadata:
  name: streu
spec:
  selector: { app.kubernetes.io/name: streu }
  ports:
    - { name: client, port: 6379, targetPort: client }
---
# Nodes find each other here. A node is ready only once it has joined, so its name must resolve before that.
apiVersion: v1
kind: Service
metadata:
  name: streu-peers
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app.kubernetes.io/name: streu }
  ports:
    - { name: client, port: 6379, targetPort: client }
    - { name: http, port: 7379, targetPort: http }
    - { name: cluster, port: 16379, targetPort: cluster }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: streu
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: streu }
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: streu
---
# The preStop hook reads its own StatefulSet, to tell a scale-down from a restart.
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: streu
rules:
  - { apiGroups: [apps], resources: [statefulsets], resourceNames: [streu], verbs: [get] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: streu
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: streu }
subjects:
  - { kind: ServiceAccount, name: streu }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: streu
spec:
  replicas: 3
  serviceName: streu-peers
  # No node is ready without the others, so they must start together.
  podManagementPolicy: Parallel
  # A rolling update gives each node this long to get its share back. It does not check that the time was enough.
  minReadySeconds: 60
  # A drained node's volume holds no keys. Beware that scaling to zero deletes every volume too.
  persistentVolumeClaimRetentionPolicy: { whenScaled: Delete, whenDeleted: Retain }
  selector:
    matchLabels: { app.kubernetes.io/name: streu }
  template:
    metadata:
      labels: { app.kubernetes.io/name: streu }
    spec:
      serviceAccountName: streu
      # The nodes find each other by name, and need no variables for the namespace's services.
      enableServiceLinks: false
      # This covers the hook's 300 s, the handover's 120 s, and the last save.
      terminationGracePeriodSeconds: 600
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 999
        fsGroup: 999
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: streu }
      containers:
        - name: streu
          # Put the name here under which you pushed the image.
          image: streu
          imagePullPolicy: IfNotPresent
          args:
            - --join=streu-peers:6379
            - --cluster-expect=3
            - --peer-address=$(POD_NAME).streu-peers.$(POD_NAMESPACE).svc
            - --cluster-announce-ip=$(POD_IP)
            - --shutdown-timeout=120
          env:
            - name: POD_NAME
              valueFrom: { fieldRef: { fieldPath: metadata.name } }
            - name: POD_NAMESPACE
              valueFrom: { fieldRef: { fieldPath: metadata.namespace } }
            - name: POD_IP
              valueFrom: { fieldRef: { fieldPath: status.podIP } }
            - name: STREU_CLUSTER_SECRET
              valueFrom: { secretKeyRef: { name: streu, key: cluster-secret } }
            - name: STREU_REQUIREPASS
              valueFrom: { secretKeyRef: { name: streu, key: password, optional: true } }
          ports:
            - { name: client, containerPort: 6379 }
            - { name: http, containerPort: 7379 }
            - { name: cluster, containerPort: 16379 }
          # By default maxmemory is at most 65% of the limit, which leaves room for the hook's JVM.
          resources:
            requests: { cpu: 500m, memory: 1Gi }
            limits: { memory: 1Gi }
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data }
          # This does not ask /ready, because a restart cannot help a node that waits for the others.
          startupProbe:
            httpGet: { path: /health, port: http }
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 150
          readinessProbe:
            httpGet: { path: /ready, port: http }
            periodSeconds: 5
            timeoutSeconds: 4
            failureThreshold: 2
          # A long command delays /health while the node stays a member, so only ten minutes of failures restart it.
          livenessProbe:
            httpGet: { path: /health, port: http }
            periodSeconds: 30
            timeoutSeconds: 10
            failureThreshold: 20
          lifecycle:
            preStop:
              exec:
                command:
                  - sh
                  - -c
                  - STREU_JAVA_OPTS='-Xmx32m -XX:TieredStopAtLevel=1' exec streu drain --if-scaled-down --timeout=300
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        # A save needs room for two snapshots.
        resources:
          requests: { storage: 2Gi }
